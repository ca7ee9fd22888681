import { join } from 'node:path'
import process from 'node:process'
import { expect, it } from 'vitest'
import { copyFixture, nuxt, run } from '../helpers/apps'
import { read, ROOT } from '../helpers/files'

it.each([
  ['composables and server utils', 'app', { app: 'app', server: 'server' }],
  ['modules, topics and permissions', 'live', { server: 'modules' }],
])('holds the types of %s', { timeout: 300_000 }, async (_, fixture, checks) => {
  const root = copyFixture(fixture, `types-${fixture}`, Object.fromEntries(Object.entries(checks).map(([side, name]) => [`${side}/checks.ts`, read(ROOT, `test/types/${name}.ts`)])))
  await nuxt(['prepare'], root)
  for (const side of Object.keys(checks)) {
    expect(await run(process.execPath, [join(ROOT, 'node_modules/vue-tsc/bin/vue-tsc.js'), '--noEmit', '-p', `.nuxt/tsconfig.${side}.json`], { cwd: root })).toBe('')
  }
})
