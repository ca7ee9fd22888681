import { createConfigForNuxt } from '@nuxt/eslint-config/flat'

// Each room of the server imports only those before it, types included. The files beside them do the wiring.
const ROOMS = ['core', 'execute', 'remote', 'streams', 'gateway', 'pipeline', 'http', 'utils']

const folders = names => `^(\\.\\./)+(${names.join('|')})(/|$)`
const BUILD = { regex: `${folders(['build', 'options', 'module'])}|^@nuxt/kit$`, message: 'The runtime never imports the build.' }
const NOT_APP = { regex: folders(['app', 'drizzle', 'devtools', 'isolate']), message: '`server` imports only itself and `shared`.' }
const NOT_H3 = { regex: '^h3$', message: 'Only `http/h3` knows h3.' }
// Nuxt's payload, and Vue's internals.
const INTERNAL_NAMES = 'payload|static|vnode|sp|scope|isMounted|isDeactivated|_asyncData|_hooks'
const INTERNALS = `MemberExpression[property.name=/^(?:${INTERNAL_NAMES})$/]`
const forbid = (folder, ...patterns) => ({ files: [`src/runtime/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [BUILD, ...patterns] }] } })

function laterThan(room) {
  const later = ROOMS.slice(ROOMS.indexOf(room) + 1)
  return [
    { regex: `^(\\.\\./)+(${later.join('|')})/`, message: `A room imports only those before it: ${ROOMS.join(', ')}.` },
    { regex: '^(\\.\\./)+(wire|config)$', message: 'A function takes the pieces that it needs.' },
  ]
}

export default createConfigForNuxt({ features: { tooling: true, stylistic: true }, dirs: { src: ['./playground'] } })
  .append(
    { ignores: ['test/.tmp', 'test/bench/.work'] },
    { files: ['src/**/*.ts'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' } },
    { files: ['**/*.vue'], rules: { 'vue/max-attributes-per-line': 'off', 'vue/singleline-html-element-content-newline': 'off', 'vue/multi-word-component-names': 'off' } },
    // Playwright's `innerText()` is not the DOM's property.
    { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off', 'unicorn/prefer-dom-node-text-content': 'off' } },

    forbid('shared', { regex: '^\\.\\./|^#', message: '`shared` imports no other folder.' }),
    forbid('app', { regex: folders(['server', 'drizzle', 'devtools', 'isolate']), message: '`app` imports only itself and `shared`.' }),
    {
      files: ['src/runtime/app/**'],
      ignores: ['src/runtime/app/framework/**'],
      rules: {
        'no-restricted-syntax': ['error', { selector: INTERNALS, message: 'Only `app/framework` knows this.' }],
      },
    },
    forbid('{drizzle,isolate}', { regex: folders(['app']), message: 'Server code never imports `app`.' }),
    forbid('devtools', { regex: folders(['app', 'server']), allowTypeImports: true, message: 'The panel runs by itself, in a frame.' }),
    forbid('server', NOT_APP, NOT_H3),
    ...ROOMS.map(room => forbid(`server/${room}`, NOT_APP, NOT_H3, ...laterThan(room))),
    forbid('server/http/h3', NOT_APP, ...laterThan('http')),
  )
