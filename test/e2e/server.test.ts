import { join } from 'node:path'
import { createSchema } from 'graphql-yoga'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { built, startBuilt } from '../helpers/apps'
import { hydrated, useBrowser } from '../helpers/browser'
import { filesIn, read } from '../helpers/files'
import { listen, yogaFor } from '../helpers/servers'
import { describeWith } from '../helpers/tools'

let root, app, shop
let product = 'Teapot'
const keys = []

beforeAll(async () => {
  root = await built('app')
  shop = await listen(yogaFor(createSchema({
    typeDefs: read(root, 'server/shop.graphql'),
    resolvers: { Query: { products: (_, __, { request }) => keys.push([request.headers.get('x-api-key'), request.headers.get('cookie')]) && [{ name: product }] } },
  })))
  app = await startBuilt(root, { args: ['--max-old-space-size=256'], env: { NUXT_GRAPHQL_SCHEMAS_SHOP_URL: shop.url, NUXT_GRAPHQL_SCHEMAS_SHOP_HEADERS_X_API_KEY: 'RUN_SECRET' } })
})
afterAll(() => Promise.all([app?.stop(), shop?.close()]))

const get = (path, headers) => fetch(app.url + path, { headers })
const textOf = (html, id) => new RegExp(`id="${id}">([^<]*)`).exec(html)[1].replaceAll('&quot;', '"')
const peek = async tag => (await (await get(`/api/graphql/op/Peek?variables={"tag":"${tag}"}`)).json()).data.peek

describe('a production build', () => {
  it('leaves alone an auto-import of the app\'s own that has the name of one of ours', async () => {
    expect(await (await get('/api/own?table=posts')).text()).toBe('select posts')
  })

  it('serves sources made with SDL and with Pothos, and lets the app win over its layer', async () => {
    expect(await (await get('/api/graphql/op/Hello')).json()).toEqual({ data: { hello: 'Hello, world!' } })
    expect(await (await get('/api/graphql?query={built broken}')).json()).toMatchObject({ data: { built: 'by Pothos', broken: null }, errors: [{ message: 'Out of order' }] })
  })

  it('holds one copy of graphql, and does not load it at start-up', () => {
    // Node loads the package's `.js` files, never its `.mjs` twins.
    const files = filesIn(join(root, '.output/server')).filter(file => /\.m?js$/.test(file) && !file.endsWith('node_modules/graphql/type/schema.mjs'))
    expect(files.filter(file => read(file).includes('class GraphQLSchema {'))).toHaveLength(1)
    expect(read(root, '.output/server/chunks/nitro/nitro.mjs') + read(root, '.output/server/index.mjs')).not.toMatch(/^import.*'graphql/m)
  })

  it('calls the remote that it was started for, and shows no secret or document', async () => {
    const page = await (await get('/ssr', { cookie: 'user=ada' })).text()
    expect(keys).toEqual([['RUN_SECRET', null]])
    for (const text of [page, ...filesIn(join(root, '.output/public')).map(file => read(file))]) expect(text).not.toMatch(/BUILD_SECRET|RUN_SECRET|built-against|PrivateBump/)
    expect(read(root, 'build.log')).toMatch(/Remote "shop" has `?headers/)
  })

  it('renews a cached page from a remote, though its visitor has had the stale one and left', async () => {
    onTestFinished(() => void (product = 'Teapot'))
    const shown = async () => textOf(await (await get('/cached')).text(), 'shop')
    expect(await shown()).toBe('Teapot')
    product = 'Kettle'
    await expect.poll(shown).not.toBe('Teapot')
    expect(await shown()).toBe('Kettle')
  })

  it('runs server utils with one context for the request, private operations included', async () => {
    const { first, second, added, refused, day, sdl } = await (await get('/api/utils', { authorization: 'ada' })).json()
    expect([first, second]).toEqual([{ data: { serial: expect.any(Number), me: 'ada', built: 'by Pothos' } }, first])
    expect([added, day]).toEqual([{ data: { addItem: { text: 'a' } } }, { data: { nextDay: '2020-02-29' } }])
    expect(refused).toMatchObject({ error: { message: 'Refused', kind: 'graphql', status: 200, errors: [{ path: ['addItem'] }] } })
    expect(sdl).toContain('shopProducts: [ShopProduct!]')
    expect((await get('/api/graphql/op/Private')).status).toBe(404)
  })

  it('gives each of 50 concurrent renders its own user', async () => {
    const users = Array.from({ length: 50 }, (_, index) => `user-${index}-x`)
    const render = async headers => (await (await get('/me', headers)).text()).match(/user-\d+-x|nobody/g)
    const pages = await Promise.all(users.map((user, index) => render(index % 2 ? { cookie: `user=${user}` } : { authorization: user })))
    expect(pages.map(names => [...new Set(names)])).toEqual(users.map(user => [user]))
    expect(await render()).toEqual(['nobody'])
  })

  it.each([['header', 0, []], ['cookie', 1, ['user=fresh']]])('authenticates in SSR by %s, and passes on every cookie', async (mode, renewals, cookies) => {
    const response = await get(`/auth?mode=${mode}&tag=ssr-${mode}`, { cookie: 'user=expired' })
    expect([textOf(await response.text(), 'auth'), await peek(`ssr-${mode}`)]).toEqual(['1,2,3', renewals])
    expect(response.headers.getSetCookie().map(cookie => cookie.split(';')[0])).toEqual([...cookies, 'first=1', 'second=2'])
  })

  it('logs nothing for a request', () => {
    expect(app.output.trim()).toBe(`Listening on ${app.url}`)
  })
})

describe('under a 256 MB heap, with the default limits', () => {
  const post = (path, body, headers = { 'content-type': 'application/json' }) => fetch(`${app.url}/api/graphql${path}`, { method: 'POST', headers, body, duplex: 'half' })
  const query = text => () => post('', JSON.stringify({ query: text }))
  const range = (length, make) => Array.from({ length }, (_, index) => make(index)).join(' ')
  const megabytes = count => ReadableStream.from(Array.from({ length: count }).fill(Buffer.alloc(2 ** 20, ' ')))
  const deep = `${'['.repeat(400_000)}${']'.repeat(400_000)}`

  it.each([
    ['bodyBytes', 'a 300 MB chunked body', () => post('', megabytes(300))],
    ['bodyBytes', 'the same by name', () => post('/op/Bump', megabytes(300))],
    ['uploadBytes', 'a 300 MB upload', () => post('/op/Upload', megabytes(300), { 'content-type': 'multipart/form-data; boundary=x' })],
    ['tokens', 'a million fields', query(`{${' a'.repeat(1e6)}}`)],
    ['tokens', 'one field, repeated', query(`{${' hello'.repeat(14_000)}}`)],
    ['tokens', 'one field with a long argument, repeated', query(`{${range(400, () => `hello(name: "${'x'.repeat(4000)}")`)}}`)],
    ['tokens', 'a chain of fragments', query(`{ ...F0 } ${range(1500, index => `fragment F${index} on Query { ...F${index + 1} }`)}`)],
    ['tokens', 'fragments that double', query(`{ ...F0 } ${range(18, index => `fragment F${index} on Query { a { ...F${index + 1} } b { ...F${index + 1} } }`)}`)],
    ['depth', 'selections 4,000 deep', query(`${'{a'.repeat(4000)}${'}'.repeat(4000)}`)],
    ['depth', 'an argument 7,000 deep', query(`{ hello(name: ${'['.repeat(7000)}${']'.repeat(7000)}) }`)],
    ['depth', 'variables 400,000 deep', () => post('/op/Hello', `{"variables":{"name":${deep}}}`)],
    ['depth', 'the same at the endpoint', () => post('', `{"query":"{hello}","variables":{"name":${deep}}}`)],
    ['aliases', '4,000 aliases', query(`{${range(4000, index => `a${index}: hello`)}}`)],
    ['batch', 'a batch of 100,000', () => post('', JSON.stringify(Array.from({ length: 1e5 }).fill({ query: '{hello}' })))],
  ])('%s refuses %s, and the server lives', async (limit, _, send) => {
    expect((await (await send()).json()).errors[0].message).toContain(`graphql.server.limits.${limit}`)
    expect((await get('/api/graphql/op/Hello')).status).toBe(200)
  })

  it('refuses an upload of 500,000 parts', async () => {
    const body = `${'--x\r\ncontent-disposition: form-data; name="a"\r\n\r\n\r\n'.repeat(500_000)}--x--`
    expect((await (await post('/op/Upload', body, { 'content-type': 'multipart/form-data; boundary=x' })).json()).errors[0].message).toContain('at most 1000 files')
  })
})

describeWith('chromium')('hydration', () => {
  const open = useBrowser()
  const stateOf = async page => JSON.parse(await page.textContent('#state'))

  it('shows what the server rendered, with errors and scalars alike before and after a refetch', async () => {
    for (const text of 'abc') await fetch(`${app.url}/api/graphql/op/AddItem`, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ variables: { list: 'ssr', text } }) })
    const html = await (await get('/ssr?list=ssr', { cookie: 'user=ada' })).text()
    const error = { message: 'Out of order', kind: 'graphql', status: 200, errors: [{ message: 'Out of order', path: ['broken'], locations: [{ line: 3, column: 3 }], extensions: { code: 'BROKEN' } }] }
    const rendered = {
      partial: [{ hello: 'Hello, world!', broken: null }, error, true, 'error'],
      day: { nextDay: '2020-02-29' },
      layer: { built: 'by Pothos' },
      shop: { hello: 'Hello, world!', shopProducts: [{ __typename: 'ShopProduct', name: 'Teapot' }] },
      clientOnly: ['default', 'idle'],
      unserialized: 20,
      items: 3,
      paged: [1, true],
      ticks: 'idle',
      fetched: true,
      adHoc: { me: 'ada' },
      sse: expect.stringContaining('only in the browser'),
    }
    expect(JSON.parse(textOf(html, 'state'))).toEqual(rendered)
    expect(html).not.toContain('Hello, unserialized')

    const page = await open(`${app.url}/ssr?list=ssr`, { before: page => page.context().addCookies([{ name: 'user', value: 'ada', url: app.url }]) })
    const live = { ...rendered, clientOnly: [{ hello: 'Hello, client!' }, 'success'], ticks: 'open' }
    await expect.poll(() => stateOf(page)).toEqual(live)
    expect(page.calls.splice(0).sort()).toEqual(['Hello', 'Hello', 'Ticks'])
    await page.click('button')
    await expect.poll(() => page.calls).toEqual(['Partial', 'NextDay'])
    await expect.poll(() => stateOf(page)).toEqual(live)
  })

  it('runs ten components\' query once, and gives each its own view', async () => {
    const views = ['10', '200', '0', '10', '200', '0', '10', '200', '0', '1']
    const page = await open(`${app.url}/ten?tag=ten`)
    expect([await page.locator('li').allTextContents(), await peek('ten'), page.calls]).toEqual([views, 1, []])

    await page.goto(app.url).then(() => hydrated(page))
    await page.evaluate(() => useNuxtApp().$router.push('/ten?tag=navigated'))
    await expect.poll(() => page.locator('li').allTextContents()).toEqual(views)
    expect([await peek('navigated'), page.calls]).toEqual([1, ['Count']])
  })

  it('seeds the cache from the payload', async () => {
    const page = await open(`${app.url}/me`, { before: page => page.context().addCookies([{ name: 'user', value: 'ada', url: app.url }]) })
    await page.evaluate(() => useNuxtApp().$router.push('/'))
    await page.waitForFunction(() => window.cache)
    expect([await page.evaluate(async () => (await fetchGraphQLQuery('Me', {}, { cache: true })).data), page.calls]).toEqual([{ me: 'ada' }, []])
  })
})
