import { cpSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import { createSchema } from 'graphql-yoga'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { nuxt, run, startBuilt, startFunction } from '../helpers/apps'
import { hydrated, useBrowser } from '../helpers/browser'
import { read, ROOT, writeFiles } from '../helpers/files'
import { NPM_INSTALL, outside, TARBALL, versionOf } from '../helpers/package'
import { listen, yogaFor } from '../helpers/servers'
import { describeWith } from '../helpers/tools'

const PACKAGES = ['nuxt', 'nuxt-auth-utils', 'drizzle-orm', 'better-sqlite3']
const AS_GUEST = 'guest,nobody,teashop'
const EVERY_WAY_AS_GUEST = [AS_GUEST, AS_GUEST, AS_GUEST, 'cart of nobody']
const OWN_PATHS = ['', '/op/Me', '/stream', '/schema'].map(path => `/api/gql${path}`)
const PRIVATE = { 'cache-control': 'private, no-store', 'cdn-cache-control': 'private, no-store' }

const cacheHeaders = headers => Object.fromEntries([...headers].filter(([name]) => name.includes('cache-control')))
const waysIn = html => /<pre id="ways">(.*?)<\/pre>/s.exec(html)[1].split('|')

/** The `cookie` header of a user who has signed in. */
async function signIn(url, name) {
  const { headers } = await fetch(`${url}/api/sign-in?name=${name}`, { method: 'POST' })
  return headers.getSetCookie().map(cookie => cookie.split(';')[0]).join('; ')
}

async function get(url, cookie = '') {
  const response = await fetch(url, { headers: { cookie } })
  const { status, headers } = response
  return { status, headers, cookies: headers.getSetCookie(), text: await response.text() }
}

describeWith('chromium')('a packed app with sessions, roles, Drizzle and a remote', { timeout: 300_000 }, () => {
  const root = outside()
  const open = useBrowser()
  const env = { NUXT_APP_SECRET: 'a password of at least thirty-two characters' }
  let shop

  beforeAll(async () => {
    const cart = (_, __, { request: { headers } }) =>
      `cart of ${headers.get('x-user') ?? headers.get('authorization') ?? 'nobody'}`
    const yoga = yogaFor(createSchema({ typeDefs: 'type Query { cart: String! }', resolvers: { Query: { cart } } }))
    shop = await listen((request, response) => yoga(request, response.setHeader('set-cookie', 'cart=new')))
    env.SHOP = shop.url

    cpSync(join(ROOT, 'test/fixtures/visitors'), root, { recursive: true })
    const dependencies = Object.fromEntries(PACKAGES.map(name => [name, versionOf(name)]))
    dependencies['nuxt-graphql-stitch'] = `file:${TARBALL}`
    writeFiles(root, { 'package.json': JSON.stringify({ private: true, type: 'module', dependencies }) })
    await run('npm', NPM_INSTALL, { cwd: root })
  })
  afterAll(() => shop?.close())

  describe('on Node, under `/**` with `swr`', () => {
    let app
    beforeAll(async () => {
      await nuxt(['build'], root, env)
      app = await startBuilt(root, { env })
    })
    afterAll(() => app?.stop())

    async function openAs(name, path, more = '') {
      const pairs = `${await signIn(app.url, name)}${more}`.split('; ').map(pair => pair.split(/=(.*)/))
      const cookies = pairs.map(([name, value]) => ({ name, value, url: app.url }))
      return open(app.url + path, { before: page => page.context().addCookies(cookies) })
    }
    const shown = (page, selector) => expect.poll(() => page.locator(selector).allTextContents())
    const follow = (page, path) => page.getByText(`[${path}]`, { exact: true }).click()

    it('shows each of two users only their own data, and keeps them signed in', async () => {
      const [ada, alan, guest] = [await openAs('ada', '/'), await openAs('alan', '/'), await open(app.url)]
      async function expectOwnData() {
        await shown(ada, 'main p').toEqual(['Rendered for guest', 'ada', 'cart of ada', 'Engines,Looms'])
        await shown(alan, 'main p').toEqual(['Rendered for guest', 'alan', 'cart of alan', 'Ciphers'])
        await shown(guest, 'main p')
          .toEqual(['Rendered for guest', 'guest', 'cart of nobody', 'GRAPHQL_VALIDATION_FAILED'])
      }
      await expectOwnData()
      for (const page of [alan, guest, ada]) await page.reload().then(() => hydrated(page))
      await expectOwnData()
    })

    it.each(['/op/Me', '?query={me}'])('answers %s for its caller, privately', async (path) => {
      for (const name of ['ada', 'alan']) {
        const { text, headers, cookies } = await get(`${app.url}/api/graphql${path}`, await signIn(app.url, name))
        expect([JSON.parse(text), headers.get('cache-control'), cookies])
          .toEqual([{ data: { me: name } }, 'private, no-store', []])
      }
    })

    it('renders a page that is not cached for its visitor, with their cookies', async () => {
      const { text, cookies } = await get(`${app.url}/live/ways`, await signIn(app.url, 'ada'))
      expect(waysIn(text)).toEqual(['ada,ada,teashop', 'ada,ada,teashop', 'ada,ada,teashop', 'cart of ada'])
      expect(cookies).toEqual(['cart=new'])
    })

    it('renders a cached page for a guest, and sets no cookie', async () => {
      const { text, cookies, headers } = await get(`${app.url}/ways/1`, await signIn(app.url, 'ada'))
      expect([waysIn(text), cookies]).toEqual([EVERY_WAY_AS_GUEST, []])
      expect(headers.get('cache-control')).toContain('s-maxage=60')
    })

    it('renders a page whose cache varies by cookie for each visitor', async () => {
      for (const name of ['ada', 'alan']) {
        const { text, cookies } = await get(`${app.url}/varied`, await signIn(app.url, name))
        expect([waysIn(text)[0], cookies]).toEqual([`${name},${name},teashop`, []])
      }
    })

    it.each([
      ['a handler under the rule', '/api/who', AS_GUEST],
      ['a cached handler', '/api/cached/for-all', AS_GUEST],
      ['a handler that is cached for each member', '/api/cached/by-member', 'guest,ada,teashop'],
      ['an operation that a rule names', '/api/graphql/op/Shared', '{"data":{"me":"guest","member":"nobody"}}'],
    ])('gives %s no more of the visitor than its key holds, and sets no cookie', async (_, path, expected) => {
      const { text, cookies } = await get(app.url + path, await signIn(app.url, 'ada'))
      expect([text, cookies]).toEqual([expected, []])
    })

    it('runs middleware\'s own query for the visitor, also on the way to a cached page', async () => {
      const { headers, text } = await get(`${app.url}/ways/2?ask`, await signIn(app.url, 'ada'))
      expect([headers.get('x-who'), waysIn(text)]).toEqual(['ada,ada,teashop', EVERY_WAY_AS_GUEST])
    })

    it('renders a cached page though middleware closes the endpoint', async () => {
      const closed = await startBuilt(root, { env: { ...env, CLOSED: '1' } })
      onTestFinished(() => closed.stop())
      expect((await get(`${closed.url}/api/graphql/op/Me`)).status).toBe(403)
      expect(waysIn((await get(`${closed.url}/ways/1`, await signIn(closed.url, 'ada'))).text)[0]).toBe(AS_GUEST)
    })

    describe.each([['without', ''], ['with', '; cache=1']])('%s the TTL cache, a prerendered result', (_, cache) => {
      it.each(['/live/empty', '/café'])('stays on its page, for a user who starts at %s', async (start) => {
        const page = await openAs('ada', start, cache)
        if (start !== '/café') await follow(page, '/café')
        await shown(page, '#prerendered').toEqual(['guest'])
        // The link may have loaded a new document, whose own links do the same until it has hydrated.
        await hydrated(page)
        expect(page.calls).toEqual([])
        await follow(page, '/live/me')
        await shown(page, '#live').toEqual(['ada'])
        expect(page.calls).toEqual(['Me'])
      })
    })

    it('gives the next page\'s route middleware the user, and not a prerendered page\'s guest', async () => {
      const page = await openAs('ada', '/café')
      await follow(page, '/live/account')
      await shown(page, '#account').toEqual(['ada'])
    })

    it('shows a newer payload of a page in place of the older', async () => {
      const page = await openAs('ada', '/live/empty')
      await follow(page, '/counter')
      const first = Number(await page.textContent('#counter'))
      await expect.poll(async () => {
        await follow(page, '/live/empty')
        await page.waitForSelector('#empty')
        await follow(page, '/counter')
        return Number(await page.textContent('#counter'))
      }).toBeGreaterThan(first + 1)
      expect(page.calls).toEqual([])
    })

    const FAULTS = ['schema', 'context', 'config', 'module', 'remote middleware', 'engine', 'start-up']
    it.each(FAULTS)('masks and logs what the %s throws, on every way out', async (FAIL) => {
      const broken = await startBuilt(root, { env: { ...env, FAIL } })
      onTestFinished(() => broken.stop())
      const paths = ['/live/ways', '/ways/1', '/api/who', '/api/graphql/op/Me', '/api/graphql?query={me}']
      const replies = await Promise.all(paths.map(path => get(broken.url + path)))
      const stream = await fetch(`${broken.url}/api/graphql/op/Me`, { headers: { accept: 'text/event-stream' } })

      for (const text of [...replies.map(reply => reply.text), await stream.text()]) {
        expect(text).not.toContain('secret')
        expect(text).toContain('Unexpected error.')
      }
      expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 500, 500])
      await expect.poll(() => broken.output).toMatch(/\[graphql\] Unexpected error:.*db:\/\/app:secret@host/)
    })
  })

  /** Builds for a preset, and adds the tests that hold on each. Gives the way to its function's URL. */
  function usePreset(preset) {
    let host
    beforeAll(async () => {
      await nuxt(['build', '--preset', preset], root, { ...env, CDN: '1' })
      host = await startFunction(root, preset, env)
      host.url += '/shop'
    })
    afterAll(() => host?.stop())

    it('answers its routes for the caller, and tells every cache to keep nothing', async () => {
      const cookie = await signIn(host.url, 'ada')
      const replies = await Promise.all(OWN_PATHS.map(path => get(`${host.url}${path}?query={me}`, cookie)))
      expect(replies.map(({ headers }) => cacheHeaders(headers))).toEqual(OWN_PATHS.map(() => PRIVATE))
      expect(replies.slice(0, 2).map(({ text }) => JSON.parse(text).data.me)).toEqual(['ada', 'ada'])
    })

    it('renders what the CDN keeps for a guest, though the function sees the visitor\'s cookies', async () => {
      const cookie = `${await signIn(host.url, 'ada')}; token=of-ada`
      const page = await get(`${host.url}/varied`, cookie)
      expect([waysIn(page.text), page.cookies]).toEqual([EVERY_WAY_AS_GUEST, []])
      expect(page.text).not.toContain('of-ada')
      const named = await get(`${host.url}/api/gql/op/Shared`, cookie)
      expect([JSON.parse(named.text).data, named.cookies]).toEqual([{ me: 'guest', member: 'nobody' }, []])
    })
    return path => host.url + path
  }

  describe('on Netlify, under `/**` with `isr`, a base URL and another endpoint', () => {
    const urlOf = usePreset('netlify')

    it('leaves the CDN\'s header to pages, and to the route that a rule names', async () => {
      const replies = await Promise.all(['/varied', '/api/gql/op/Shared'].map(path => get(urlOf(path))))
      expect(replies.map(({ headers }) => headers.get('netlify-cdn-cache-control')))
        .toEqual([expect.stringContaining('public, max-age=60'), expect.stringContaining('public, max-age=30')])
      const file = ['dist/_headers', 'dist/shop/_headers'].map(path => join(root, path)).find(existsSync)
      expect(read(file)).toMatch(/\/api\/gql\/op\/:name\n(?: {2}.*: private, no-store\n){2}/)
    })
  })

  describe('on Vercel, under the same', () => {
    usePreset('vercel')

    it('routes them to a function that is not prerendered', () => {
      const output = join(root, '.vercel/output')
      const { routes } = JSON.parse(read(output, 'config.json'))
      const matching = path => routes.filter(({ src }) => src && new RegExp(src).test(`/shop${path}`))
      function expirationOf(path) {
        const name = matching(path).find(({ dest }) => dest).dest.split('?')[0]
        expect(existsSync(join(output, `functions${name}.func/.vc-config.json`))).toBe(true)
        const config = join(output, `functions${name}.prerender-config.json`)
        return existsSync(config) ? JSON.parse(read(config)).expiration : 'never kept'
      }
      expect(OWN_PATHS.map(expirationOf)).toEqual(OWN_PATHS.map(() => 'never kept'))
      expect(['/varied', '/api/gql/op/Shared'].map(expirationOf)).toEqual([60, 30])

      for (const path of OWN_PATHS) {
        const headers = Object.assign({}, ...matching(path).map(route => route.headers))
        expect(cacheHeaders(new Headers(headers))).toEqual(PRIVATE)
      }
    })
  })
})
