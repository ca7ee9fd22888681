import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { beforeAll, expect, it, onTestFinished } from 'vitest'
import { built, startBuilt } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { filesIn, read, ROOT } from '../helpers/files'
import { describeWith } from '../helpers/tools'

const small = path => read(ROOT, 'test/fixtures/small', path)

// Both pages use `useAsyncData` and `$fetch`, as nearly every app does, so that only our own code is counted.
const WITHOUT_THE_MODULE = {
  'nuxt.config.ts': small('nuxt.config.ts').replace('modules: [graphql],', ''),
  'app/app.vue': small('app/app.vue').replace(/const \{ data, error, refresh[\s\S]*(?=<\/script>)/, `
    const [data, error, pong, pingError] = [ref(), ref(), ref(), ref()]
    const refresh = () => data.value = error.value
    const mutate = () => pong.value = { ping: 'pong' }
  `),
}

// The next deployment of the same app: `Hello` has changed, and there are 500 operations.
const NEXT_DEPLOYMENT = {
  'app/operations.gql': `query Hello { hello again: hello } mutation Ping { ping } ${Array.from({ length: 498 }, (_, index) => `query Extra${index} { extraAlias${index}: hello }`).join('\n')}`,
}

describeWith('chromium')('a page with one query and one mutation', () => {
  const open = useBrowser()
  let roots
  beforeAll(async () => {
    roots = { plain: await built('small', 'plain', WITHOUT_THE_MODULE), small: await built('small'), next: await built('small', 'next', NEXT_DEPLOYMENT) }
  })

  async function start(root, port) {
    const app = await startBuilt(root, { port })
    onTestFinished(() => app.stop())
    return app
  }

  /** All JavaScript that the page loads or prefetches, through a query and a mutation. */
  async function scriptsOf(root) {
    const scripts = new Set()
    const page = await open((await start(root)).url, { before: page => page.on('request', request => request.url().endsWith('.js') && scripts.add(new URL(request.url()).pathname)) })
    await page.click('button')
    await expect.poll(() => page.textContent('#ping')).toBe('pong')
    await page.waitForLoadState('networkidle')
    return [...scripts].map(path => read(root, '.output/public', path))
  }
  const gzippedBytes = async root => (await scriptsOf(root)).reduce((sum, text) => sum + gzipSync(text).length, 0)

  it('loads at most 6 kB for the module, however many operations there are', async ({ annotate }) => {
    const [plain, few, many] = [await gzippedBytes(roots.plain), await gzippedBytes(roots.small), await gzippedBytes(roots.next)]
    await annotate(`${few - plain} bytes more than ${plain}; ${many - plain} with 500 operations`)
    expect(few - plain).toBeLessThanOrEqual(6000)
    // Hashes in the text differ, and so compress differently.
    expect(Math.abs(many - few)).toBeLessThan(25)
  })

  it('loads no code for streams, uploads, localStorage, pagination, polling, hooks or `useGraphQL`', async () => {
    const marks = [
      'event-stream-token', 'FileList', 'expires:', 'fetchNextPage', 'document.hidden', 'isStarting', 'online',
      'throws',
    ]
    const found = texts => marks.filter(mark => texts.some(text => text.includes(mark)))
    const usingAll = filesIn(join(await built('app'), '.output/public')).map(file => read(file))
    expect([found(await scriptsOf(roots.small)), found(usingAll)]).toEqual([[], marks])
  })

  it('has no document or parser in any public file', () => {
    const texts = filesIn(join(roots.next, '.output/public')).map(file => read(file))
    expect(texts.filter(text => /Extra\d|extraAlias|SelectionSet|query Hello/.test(text))).toEqual([])
  })

  it('tells a tab from an older deployment which operation has changed, and runs the others', async () => {
    const before = await start(roots.small)
    const page = await open(before.url)
    await page.waitForLoadState('networkidle')
    await before.stop()
    await start(roots.next, before.port)
    await page.click('button')
    await expect.poll(() => page.locator('p').allTextContents()).toEqual(['The operation "Hello" has changed since this page was loaded. Reload the page.', 'pong'])
  })
})
