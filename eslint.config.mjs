import { createConfigForNuxt } from '@nuxt/eslint-config/flat'

// Each folder of the server may import those before it. Types may come from any.
const SERVER = ['core', 'streams', 'local', 'remote', 'plans', 'guards', 'roles', 'cache', 'modules', 'yoga', 'engine', 'doors', 'dev', 'routes', 'utils']

const folders = names => `^(\\.\\./)+(${names.join('|')})(/|$)`
const BUILD = { regex: `${folders(['build', 'options', 'module'])}|^@nuxt/kit$`, message: 'The runtime never imports the build.' }
const NOT_APP = { regex: folders(['app', 'drizzle', 'devtools', 'isolate']), message: '`server` imports only itself and `shared`.' }
const NOT_H3 = { regex: '^h3$', message: 'Only `routes` knows h3.' }
const forbid = (folder, ...patterns) => ({ files: [`src/runtime/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [BUILD, ...patterns] }] } })

export default createConfigForNuxt({ features: { tooling: true, stylistic: true }, dirs: { src: ['./playground'] } })
  .append(
    { ignores: ['test/.tmp', 'test/bench/.work'] },
    { files: ['src/**/*.ts'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' } },
    { files: ['**/*.vue'], rules: { 'vue/max-attributes-per-line': 'off', 'vue/singleline-html-element-content-newline': 'off', 'vue/multi-word-component-names': 'off' } },
    // Playwright's `innerText()` is not the DOM's property.
    { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off', 'unicorn/prefer-dom-node-text-content': 'off' } },

    forbid('shared', { regex: '^\\.\\./|^#', message: '`shared` imports no other folder.' }),
    forbid('app', { regex: folders(['server', 'drizzle', 'devtools', 'isolate']), message: '`app` imports only itself and `shared`.' }),
    forbid('{drizzle,isolate}', { regex: folders(['app']), message: 'Server code never imports `app`.' }),
    forbid('devtools', { regex: folders(['app', 'server']), allowTypeImports: true, message: 'The panel runs by itself, in a frame.' }),
    forbid('server', NOT_APP, NOT_H3),
    ...SERVER.map((folder, index) => forbid(`server/${folder}`, NOT_APP, ...folder === 'routes' ? [] : [NOT_H3], {
      regex: `^\\.\\./(${SERVER.slice(index + 1).join('|')})/`,
      allowTypeImports: true,
      message: `\`${folder}\` imports only the folders before it: ${SERVER.join(', ')}.`,
    })),
  )
