import { join } from 'node:path'
import process from 'node:process'
import { beforeAll, expect, it } from 'vitest'
import { copyFixture, nuxt, run } from '../helpers/apps'
import { read, ROOT } from '../helpers/files'

let root
beforeAll(async () => {
  root = copyFixture('app', 'types', { 'app/checks.ts': read(ROOT, 'test/types/app.ts'), 'server/checks.ts': read(ROOT, 'test/types/server.ts') })
  await nuxt(['prepare'], root)
})

it.each(['app', 'server'])('holds the types of the %s', async (side) => {
  expect(await run(process.execPath, [join(ROOT, 'node_modules/vue-tsc/bin/vue-tsc.js'), '--noEmit', '-p', `.nuxt/tsconfig.${side}.json`], { cwd: root })).toBe('')
}, 180_000)
