import { cpSync, existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { createSchema } from 'graphql-yoga'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { run, startBuilt } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { read, ROOT, writeFiles } from '../helpers/files'
import { filesOfGuide, NPM_INSTALL, outside, TARBALL, versionOf } from '../helpers/package'
import { listen, yogaFor } from '../helpers/servers'
import { describeWith } from '../helpers/tools'

const manifest = dependencies => JSON.stringify({ private: true, type: 'module', dependencies })

const quickStart = filesOfGuide('README.md')

describeWith('chromium')('the packed module, in a new app', { timeout: 300_000 }, () => {
  const root = outside()
  const open = useBrowser()
  const nuxt = (...args) => run('npx', ['nuxt', ...args], { cwd: root })
  let shop

  beforeAll(async () => {
    shop = await listen(yogaFor(createSchema({ typeDefs: 'type Query { bestseller: String! }', resolvers: { Query: { bestseller: () => 'Teapot' } } })))
    writeFiles(root, {
      'package.json': manifest({ 'nuxt-graphql-stitch': `file:${TARBALL}`, ...Object.fromEntries(['nuxt', 'typescript', 'vue-tsc'].map(name => [name, versionOf(name)])) }),
      'nuxt.config.ts': `export default defineNuxtConfig({ modules: ['nuxt-graphql-stitch'] })`,
      'tsconfig.json': JSON.stringify({ files: [], references: ['app', 'server', 'shared', 'node'].map(name => ({ path: `./.nuxt/tsconfig.${name}.json` })) }),
      'public/favicon.ico': '',
    })
    await run('npm', NPM_INSTALL, { cwd: root })
  })
  afterAll(() => shop?.close())

  async function serve() {
    const app = await startBuilt(root)
    onTestFinished(() => app.stop())
    return app
  }

  it('starts with no schema, and says once what to create', async () => {
    expect((await nuxt('build')).match(/Create server\/graphql\/schema\.ts/g)).toHaveLength(1)
    const { url } = await serve()
    expect((await fetch(url)).status).toBe(200)
    expect((await (await fetch(`${url}/api/graphql?query={a}`)).json()).errors[0].extensions.code).toBe('NO_SCHEMA')
    expect(existsSync(join(root, 'node_modules/@graphql-codegen/cli'))).toBe(false)
  })

  it('fails its build on a wrong document', async () => {
    writeFiles(root, { ...quickStart, 'app/wrong.gql': 'query Wrong {\n  helo\n}' })
    await expect(nuxt('build')).rejects.toThrow('app/wrong.gql:2:3  Cannot query field "helo" on type "Query". Did you mean "hello"?')
  })

  it('type-checks, builds and serves the README\'s quick start beside a remote', async () => {
    expect(Object.keys(quickStart)).toEqual(['server/graphql/schema.ts', 'app/hello.gql', 'app/app.vue'])
    writeFiles(root, {
      'app/wrong.gql': 'query Bestseller { bestseller }',
      'app/app.vue': quickStart['app/app.vue'].replace('<template>', '<template><ShopLine />'),
      'app/components/ShopLine.vue': `<template><p>{{ data?.bestseller }}</p><button @click="refresh()" /></template>
        <script setup lang="ts">
        const { data, refresh } = await useGraphQLQuery('Bestseller')
        // @ts-expect-error The result is typed.
        const wrong: number | undefined = data.value?.bestseller
        </script>`,
      'server/api/both.ts': `export default defineEventHandler(async event => (await useServerGraphQLQuery(event, 'Bestseller')).data?.bestseller)`,
      'nuxt.config.ts': `export default defineNuxtConfig({
        modules: ['nuxt-graphql-stitch'],
        graphql: { endpoint: '/gql', schemas: { local: { type: 'local', path: 'server/graphql/schema.ts' }, shop: { type: 'remote', url: '${shop.url}' } } },
      })`,
    })
    await nuxt('typecheck')
    await nuxt('build')
    const { url } = await serve()
    const page = await open(url)
    expect([await page.locator('p').allTextContents(), await (await fetch(`${url}/api/both`)).text()]).toEqual([['Teapot', 'Hello, Nuxt!'], 'Teapot'])
    const [response] = await Promise.all([page.waitForResponse('**/gql/op/*'), page.dispatchEvent('button', 'click')])
    expect((await response.json()).data).toEqual({ bestseller: 'Teapot' })
  })
})

describe('an install from a git URL', () => {
  const [repository, root] = [outside('graphql-git-'), outside()]

  it('builds the module', { timeout: 400_000 }, async () => {
    const files = (await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'])).split('\0').filter(file => file && existsSync(join(ROOT, file)))
    for (const file of files) cpSync(join(ROOT, file), join(repository, file))
    for (const args of [['init'], ['add', '.'], ['-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy']]) await run('git', args, { cwd: repository })

    writeFiles(root, {
      ...quickStart,
      'package.json': manifest({ 'nuxt-graphql-stitch': `git+file://${repository}`, 'nuxt': versionOf('nuxt') }),
      'nuxt.config.ts': `export default defineNuxtConfig({ modules: ['nuxt-graphql-stitch'] })`,
    })
    await run('npm', NPM_INSTALL, { cwd: root })
    await run('npx', ['nuxt', 'prepare'], { cwd: root })
    expect(read(root, '.nuxt/graphql/operations.d.ts')).toContain('export type HelloQuery = { hello: string }')
  })

  it('generates nothing again while its input is unchanged', async () => {
    const written = () => statSync(join(root, 'node_modules/.cache/nuxt-graphql-stitch/build.bin')).mtimeMs
    const before = written()
    await run('npx', ['nuxt', 'prepare'], { cwd: root })
    expect([written(), read(root, '.nuxt/graphql/operations.d.ts')]).toEqual([before, expect.stringContaining('HelloQuery')])
  })
})
