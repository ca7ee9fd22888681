// The code of the quick start and of the testing guide, as their readers would run it: from the packed module.
import { cpSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import process from 'node:process'
import { createSchema } from 'graphql-yoga'
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest'
import { launch, nuxt, run, startBuilt } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { read, ROOT, writeFiles } from '../helpers/files'
import { filesOfGuide, NPM_INSTALL, outside, TARBALL, versionOf } from '../helpers/package'
import { listen, sendJSON, yogaFor } from '../helpers/servers'
import { describeWith } from '../helpers/tools'

const PACKAGES = [
  'nuxt', 'graphql', 'typescript', 'vue-tsc', 'vitest', '@nuxt/test-utils', '@vue/test-utils', 'happy-dom', 'pinia',
  '@pinia/nuxt',
]

const SESSION = 'server/graphql/session.ts'

function serveShop() {
  const cart = { id: '1', lines: ['Cup'] }
  const yoga = yogaFor(createSchema({
    typeDefs: `
      type Cart { id: ID!, lines: [String!]! }
      type Query { cart: Cart! }
      type Mutation { addLine(product: String!): Cart! }
      type Subscription { soldOut: String! }`,
    resolvers: {
      Query: { cart: () => cart },
      Mutation: { addLine: (_, { product }) => Object.assign(cart, { lines: [...cart.lines, product] }) },
    },
  }))
  const refusals = {
    'Bearer plain': { message: 'Expired' },
    'Bearer graphql': { errors: [{ message: 'Expired' }] },
    'Bearer second': { errors: [{ message: 'No', extensions: { status: 0, code: 'NO' } }, { message: 'Expired' }] },
    'Bearer coded': { errors: [{ message: 'Expired', extensions: { code: 'invalid-jwt' } }] },
  }
  let sessions = 0
  return listen((request, response) => {
    response.setHeader('x-session', request.headers['x-session'] ?? `session-${++sessions}`)
    const refusal = refusals[request.headers.authorization]
    return refusal ? sendJSON(response, 401, refusal) : yoga(request, response)
  })
}

describeWith('chromium')('the guides', { timeout: 300_000 }, () => {
  const root = outside()
  const open = useBrowser()
  const vitest = (...args) => launch(process.execPath, ['node_modules/vitest/vitest.mjs', ...args], { cwd: root })
  let shop, app

  async function runTests(...files) {
    const running = vitest('run', '--reporter=json', '--outputFile=report.json', ...files)
    await running.exited
    const { testResults } = JSON.parse(read(root, 'report.json'))
    expect(testResults.map(({ message }) => message).filter(Boolean)).toEqual([])
    expect(running.output).not.toMatch(/Unhandled|Vue warn/)
    const tests = testResults.flatMap(({ assertionResults }) => assertionResults)
    return { count: tests.length, failures: tests.flatMap(({ failureMessages }) => failureMessages) }
  }

  beforeAll(async () => {
    shop = await serveShop()
    const quickStart = filesOfGuide('docs/quick-start.md')
    const dependencies = Object.fromEntries(PACKAGES.map(name => [name, versionOf(name)]))
    dependencies['nuxt-graphql-stitch'] = `file:${TARBALL}`
    const references = ['app', 'server', 'shared', 'node'].map(name => ({ path: `./.nuxt/tsconfig.${name}.json` }))
    writeFiles(root, {
      ...quickStart,
      'nuxt.config.ts': quickStart['nuxt.config.ts']
        .replace(`'https://shop.example/graphql'`, `'${shop.url}', middleware: '${SESSION}'`),
      [SESSION]: filesOfGuide('docs/remotes.md')[SESSION],
      'app/plugins/auth.ts': filesOfGuide('docs/composables.md')['app/plugins/auth.ts'],
      'server/api/refresh.post.ts': `export default defineEventHandler(() => 'fresh')`,
      'package.json': JSON.stringify({ private: true, type: 'module', dependencies }),
      'tsconfig.json': JSON.stringify({ files: [], references }),
      'public/favicon.ico': '',
    })
    await run('npm', NPM_INSTALL, { cwd: root })
    await nuxt(['build'], root)
    app = await startBuilt(root)
  })
  afterAll(() => Promise.all([shop?.close(), app?.stop()]))

  it('show the remote\'s cart, and refresh it after a mutation', async () => {
    const page = await open(app.url)
    await page.click('button')
    await expect.poll(() => page.textContent('p')).toBe('Cup, Teapot')
  })

  it.each(['plain', 'graphql', 'second', 'coded'])('renew a token after a %s 401, in SSR and after', async (token) => {
    const rendered = await fetch(app.url, { headers: { cookie: `token=${token}` } })
    expect([await rendered.text(), rendered.headers.get('set-cookie')])
      .toEqual([expect.stringContaining('<p>Cup'), expect.stringContaining('token=fresh')])

    const page = await open(app.url)
    await page.evaluate(token => window.useNuxtApp().$switchUser(token), token)
    await expect.poll(() => page.evaluate(() => document.cookie)).toBe('token=fresh')
    await expect.poll(() => page.textContent('p')).toContain('Cup')
    expect(page.calls).toEqual(['Cart', 'Cart'])
  })

  it('keep the session of a remote\'s header for each visitor, from SSR on', async () => {
    const sessionOf = async page => (await page.context().cookies()).find(({ name }) => name === 'shop-session').value
    const [ada, alan] = [await open(app.url), await open(app.url)]
    const first = await sessionOf(ada)
    await ada.click('button')
    await expect.poll(() => ada.calls).toContain('Cart')
    await ada.reload()
    expect([first, await sessionOf(ada)]).toEqual([expect.stringMatching(/^session-/), first])
    expect(await sessionOf(alan)).not.toBe(first)
  })

  it('have tests that pass, with the remote gone', async () => {
    await shop.close()
    writeFiles(root, filesOfGuide('docs/testing.md'))
    expect(await runTests()).toEqual({ count: 8, failures: [] })
    await nuxt(['typecheck'], root)
  })

  it('have tests that follow an edit of a resolver\'s helper in watch mode', async () => {
    const watching = vitest('--watch', 'margin')
    const helper = read(root, 'server/utils/margin.ts')
    onTestFinished(async () => {
      await watching.stop()
      writeFiles(root, { 'server/utils/margin.ts': helper })
    })
    await expect.poll(() => watching.output, { timeout: 60_000 }).toContain('Waiting for file changes')
    writeFiles(root, { 'server/utils/margin.ts': helper.replace('* 2', '* 30') })
    await expect.poll(() => watching.output, { timeout: 60_000 }).toContain('"margin": 60')
  })

  it('hold beside the other features, and fail a test that lacks a mock', async () => {
    cpSync(join(ROOT, 'test/fixtures/testing'), root, { recursive: true })
    const checks = ['mocks', 'server', 'both', 'failing'].map(name => join(root, 'test/nuxt', name))
    for (const path of checks) renameSync(`${path}.check.ts`, `${path}.test.ts`)

    expect(await runTests(...checks)).toEqual({
      count: 33,
      failures: [
        expect.stringContaining('The query "Cart" has no mock.'),
        expect.stringContaining('The subscription "SoldOut" has no mock.'),
        expect.stringContaining(`The mock of "AddLine" has failed. expected 'Cup' to be 'Pot'`),
        expect.stringContaining('The app has called "AddLine" with no value for "product".'),
      ],
    })
    await nuxt(['typecheck'], root)
  })

  it('name graphql 17 as the cause where it is forced in', async () => {
    await run('npm', [...NPM_INSTALL, '--legacy-peer-deps', 'graphql@17'], { cwd: root })
    await expect(nuxt(['prepare'], root)).rejects.toThrow(/graphql 17\.\S+ is installed, .* needs version 16/)
  })
})
