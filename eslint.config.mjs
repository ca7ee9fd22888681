import { createConfigForNuxt } from '@nuxt/eslint-config/flat'

const forbid = (files, folders, message) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns: folders.map(regex => ({ regex, message })) }] },
})
const BUILD = '(^|/)(build|options|module)(/|$)|^@nuxt/kit$'
const relative = pattern => `^\\.(.*/)?(${pattern})(/|$)`

export default createConfigForNuxt({ features: { tooling: true, stylistic: true }, dirs: { src: ['./playground'] } })
  .append(
    { ignores: ['test/.tmp', 'test/bench/.work'] },
    { files: ['src/**/*.ts'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' } },
    { files: ['**/*.vue'], rules: { 'vue/max-attributes-per-line': 'off', 'vue/singleline-html-element-content-newline': 'off', 'vue/multi-word-component-names': 'off' } },
    { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },

    forbid('src/runtime/**', [`^(?!#)(.*)(${BUILD})`], 'The runtime never imports the build.'),
    forbid('src/runtime/shared/**', ['^\\.\\./', '^#'], '`shared` imports no other folder.'),
    forbid('src/runtime/app/**', [relative('build|options|module|server|drizzle')], '`app` imports only itself and `shared`.'),
    forbid('src/runtime/server/**', [relative('build|options|module|app|drizzle'), '^h3$'], '`server` imports only itself and `shared`, and h3 only in `routes` and `utils`.'),
    forbid('src/runtime/server/{routes,utils}/**', [relative('build|options|module|app|drizzle')], '`server` imports only itself and `shared`.'),
  )
