import { gzipSync } from 'node:zlib'
import { buildSchema, GraphQLError } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { retryDelay } from '../../../../src/runtime/server/remote/attempts'
import { createBreaker } from '../../../../src/runtime/server/remote/breaker'
import { takeLogs } from '../../../helpers/console'
import { codeOf, ROUTES, startGateway, useDelegation } from '../../../helpers/gateway'
import { sendJSON, serveRemote, sleep } from '../../../helpers/servers'

const describeFile = async (_, { file }) => `${file.name} ${file.type} ${[...new Uint8Array(await file.arrayBuffer())]}`
const shopSchema = () => createSchema({
  typeDefs: 'scalar File type Query { price(id: Int): Int, stock: Int!, header(name: String!): String } type Mutation { buy: Int, sendFar(file: File!): String }',
  resolvers: {
    Query: { price: (_, { id = 1 }) => id * 10, stock: () => 3, header: (_, { name }, { request }) => request.headers.get(name) },
    Mutation: { buy: () => 1, sendFar: describeFile },
  },
})
const local = createSchema({
  typeDefs: 'scalar File type Query { hello: String } type Mutation { sendNear(file: File!): String }',
  resolvers: { Query: { hello: () => 'hi' }, Mutation: { sendNear: describeFile } },
})
const documents = `
  query Price($id: Int) { price(id: $id) }
  query Both { hello cost: price }
  query Strict { hello stock }
  query Header($name: String!) { header(name: $name) }
  mutation Buy { buy }
  mutation Send($a: File!, $b: File!) { sendNear(file: $a) sendFar(file: $b) }`

async function setUp(options = {}, settings = {}) {
  const shop = await serveRemote(shopSchema())
  return { shop, ...await startGateway({ sources: { local, shop: { ...shop, ...options } }, documents, ...settings }) }
}

// An option that only `fetch` knows selects the transport of the runtimes other than Node.
const viaFetch = { onRequest: () => ({ keepalive: false }) }
const PATHS = [['node:http', {}, {}], ['fetch', { middleware: viaFetch }, {}], ['the stitcher', {}, { config: { plugins: [useDelegation()] } }]]

describe.each(PATHS)('a failing remote, through %s', (_, options, settings) => {
  it.each([
    ['an HTML 502', response => response.writeHead(502, { 'content-type': 'text/html' }).end('<h1>SECRET</h1>'), 'REMOTE_BAD_RESPONSE'],
    [
      'other JSON with 401',
      response => sendJSON(response, 401, { message: 'SECRET', errors: ['SECRET'] }),
      'UNAUTHENTICATED',
    ],
    ['an empty 401', response => response.writeHead(401).end(), 'UNAUTHENTICATED'],
    ['other JSON with 403', response => sendJSON(response, 403, { message: 'SECRET' }), 'REMOTE_BAD_RESPONSE'],
    ['data with 403', response => sendJSON(response, 403, { data: { price: 1 } }), 'REMOTE_BAD_RESPONSE'],
    ['an empty 200', response => response.end(), 'REMOTE_BAD_RESPONSE'],
    ['null data and no errors', response => sendJSON(response, 200, { data: null }), 'REMOTE_BAD_RESPONSE'],
    ['half a body, then a reset', response => response.write('{"data":{"SECRET', () => response.destroy()), 'REMOTE_UNREACHABLE'],
    ['half a body, then silence', response => response.write('{"data":{"SECRET'), 'REMOTE_TIMEOUT'],
    ['nothing', () => {}, 'REMOTE_TIMEOUT'],
    ['too much', response => sendJSON(response, 200, { data: { cost: 'x'.repeat(5000) } }), 'REMOTE_RESPONSE_TOO_LARGE'],
    ['too much, compressed', response => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(' '.repeat(1e6))), 'REMOTE_RESPONSE_TOO_LARGE'],
  ])('fails its own fields alone when it answers %s', async (_, answer, code) => {
    // The healthy call at the end has the same timeout, so it is short only where one must run out.
    const timeout = code === 'REMOTE_TIMEOUT' ? 1500 : undefined
    const { shop, named } = await setUp({ timeout, maxResponseBytes: 2000, headers: { 'x-key': 'SECRET' }, ...options }, settings)
    shop.intercept = (_, response) => answer(response)
    const reply = await named('Both')
    expect(reply.body).toMatchObject({ data: { hello: 'hi', cost: null }, errors: [{ message: expect.stringContaining('Remote "shop"'), path: ['cost'], extensions: { code, remote: 'shop' } }] })
    expect(reply.text).not.toMatch(/SECRET|127\.0\.0\.1/)
    expect(takeLogs()).toMatch(/^\[graphql\] Remote "shop"[^\n]*$/)

    shop.intercept = undefined
    expect((await named('Both')).body).toEqual({ data: { hello: 'hi', cost: 10 } })
  })

  it('takes all data with it when its field is non-null', async () => {
    const { shop, named } = await setUp(options, settings)
    await shop.close()
    expect((await named('Strict')).body).toMatchObject({ data: null, errors: [{ path: ['stock'], extensions: { code: 'REMOTE_UNREACHABLE' } }] })
    expect(takeLogs()).toContain('ECONNREFUSED')
  })

  it.each(ROUTES)('passes its own errors on whole, with or without a path, at the %s route', async (route) => {
    const gateway = await setUp(options, settings)
    const errors = [{ message: 'No price', path: ['price'], type: 'NOT_FOUND', extensions: { code: 'X', retryIn: 5 } }, { message: 'Slow down' }]
    gateway.shop.intercept = (_, response) => sendJSON(response, 200, { data: { price: null }, errors })
    expect(await gateway.routes[route]('Price')).toMatchObject({ status: 200, body: { data: { price: null }, errors } })
  })

  it.each(ROUTES)('has its 401 told by its errors, which keep their own codes, at the %s route', async (route) => {
    const gateway = await setUp(options, settings)
    const errors = [{ message: 'Who?' }, { message: 'Expired', extensions: { code: 'invalid-jwt' } }]
    gateway.shop.intercept = (_, response) => sendJSON(response, 401, { errors })
    const { status, body } = await gateway.routes[route]('Both')
    expect([status, ...body.errors.map(error => error.extensions)])
      .toEqual([200, { code: 'UNAUTHENTICATED', status: 401 }, { code: 'invalid-jwt', status: 401 }])
  })

  it.each([403, 429])('has its %i told by its errors, with no code of ours', async (status) => {
    const { shop, named } = await setUp(options, settings)
    shop.intercept = (_, response) => sendJSON(response, status, { errors: [{ message: 'No' }] })
    expect((await named('Both')).body.errors.map(error => error.extensions)).toEqual([{ status }])
  })

  it('cannot set our status or headers', async () => {
    const { shop, ask } = await setUp(options, settings)
    shop.intercept = (_, response) => sendJSON(response, 401, { errors: [{ message: 'Who?', extensions: { http: { status: 418, headers: { 'set-cookie': 'a=1' } } } }] })
    const { status, headers, body } = await ask('{ hello price }')
    expect([status, headers.get('set-cookie'), body.data, body.errors[0].message]).toEqual([200, null, { hello: 'hi', price: null }, 'Who?'])
  })

  it('is followed within its origin, and never to another', async () => {
    const other = await serveRemote(shopSchema())
    const { shop, named } = await setUp({ headers: { 'x-key': 'k' }, ...options }, settings)
    shop.intercept = (request, response, next) => request.url === '/' ? response.writeHead(308, { location: '/v2' }).end() : next()
    expect((await named('Header', { name: 'x-key' })).body.data).toEqual({ header: 'k' })

    shop.intercept = (_, response) => response.writeHead(307, { location: other.url }).end()
    expect([codeOf(await named('Price')), other.requests]).toEqual(['REMOTE_BAD_RESPONSE', []])
    expect(takeLogs()).toContain('redirects to another origin')
  })

  it('is cancelled when the caller leaves', async () => {
    const { shop, url } = await setUp(options, settings)
    const controller = new AbortController()
    const closed = new Promise((resolve) => {
      shop.intercept = (_, response) => {
        response.on('close', resolve)
        controller.abort()
      }
    })
    await expect(fetch(`${url}/op/Price`, { signal: controller.signal })).rejects.toThrow('aborted')
    await closed
  })

  it('gets files, as a local source does', async () => {
    const { send, url } = await setUp(options, settings)
    const body = new FormData()
    body.append('operations', JSON.stringify({ variables: { a: null, b: null } }))
    body.append('map', '{"0":["variables.a"],"1":["variables.b"]}')
    body.append('0', new File([new Uint8Array([0, 255, 13, 10])], 'é 1.png', { type: 'image/png' }))
    body.append('1', new File([new Uint8Array([200, 0])], 'b.pdf', { type: 'application/pdf' }))
    expect((await send(`${url}/op/Send`, { method: 'POST', body })).body).toEqual({ data: { sendNear: 'é 1.png image/png 0,255,13,10', sendFar: 'b.pdf application/pdf 200,0' } })
  })
})

describe('retries', () => {
  const failFirst = (shop, times, headers) => shop.intercept = (_, response, next) => shop.requests.length > times ? next() : response.writeHead(503, headers).end()

  it('repeat a query', async () => {
    const { shop, named } = await setUp({ retry: 2 })
    failFirst(shop, 2)
    expect([(await named('Price')).body, shop.requests.length]).toEqual([{ data: { price: 10 } }, 3])
  })

  it.each([['Buy', { retry: 2 }, {}], ['Price', {}, {}], ['Price', { retry: 2 }, { 'retry-after': '3600' }]])('do not repeat %s with %j and %j', async (name, options, headers) => {
    const { shop, named } = await setUp(options)
    failFirst(shop, 1, headers)
    expect([codeOf(await named(name)), shop.requests.length]).toEqual(['REMOTE_BAD_RESPONSE', 1])
    expect(takeLogs()).toContain('status 503')
  })

  it('back off, and wait as long as Retry-After asks', () => {
    const reply = (status, after) => ({ status, headers: { 'retry-after': after } })
    expect(retryDelay(reply(503), 0, 30_000)).toBeLessThanOrEqual(100)
    expect(retryDelay(reply(503), 3, 30_000)).toBeGreaterThanOrEqual(400)
    expect(retryDelay(reply(429, '2'), 0, 30_000)).toBe(2000)
    expect(retryDelay(reply(429, new Date(Date.now() + 10_000).toUTCString()), 0, 30_000)).toBeGreaterThan(8000)
    expect(retryDelay(reply(401), 0, 30_000)).toBeUndefined()
  })
})

describe('the circuit breaker', () => {
  it('fails fast while the remote is down, and recovers by itself', async () => {
    const { shop, named } = await setUp({ circuitBreaker: { failures: 2, cooldown: 1000 } })
    shop.intercept = (_, response) => response.writeHead(502).end()
    expect([await named('Price'), await named('Price'), await named('Price')].map(codeOf)).toEqual(['REMOTE_BAD_RESPONSE', 'REMOTE_BAD_RESPONSE', 'REMOTE_CIRCUIT_OPEN'])
    expect(shop.requests).toHaveLength(2)
    shop.intercept = undefined
    await expect.poll(async () => (await named('Price')).body.data.price, { timeout: 10_000 }).toBe(10)
    takeLogs()
  })

  it('is not tripped by refusals', async () => {
    const { shop, named } = await setUp({ circuitBreaker: { failures: 1 } })
    shop.intercept = (_, response) => sendJSON(response, 401, { errors: [{ message: 'Who?' }] })
    expect([await named('Price'), await named('Price')].map(({ body }) => body.errors[0].message)).toEqual(['Who?', 'Who?'])
  })

  it('lets one probe through after each cool-down', () => {
    let now = 0
    const breaker = createBreaker({ failures: 1, cooldown: 10 }, () => now)
    breaker.record(false)
    expect([5, 10, 11, 20].map(time => (now = time) && breaker.admits())).toEqual([false, true, false, true])
  })
})

describe('headers and cookies', () => {
  const visitor = { 'cookie': 'session=1', 'authorization': 'Bearer me', 'x-key': 'forged' }
  const setsCookies = shop => shop.intercept = (_, response) => sendJSON(response, 200, { data: { price: 1 } }, { 'set-cookie': ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2'] })

  it.each(ROUTES)('stay on their side by default, at the %s route', async (route) => {
    const { shop, routes } = await setUp({ headers: { 'x-key': 'ours', 'x-unset': '' } })
    setsCookies(shop)
    expect((await routes[route]('Price', {}, visitor)).headers.getSetCookie()).toEqual([])
    expect(Object.keys(shop.requests[0].headers).sort()).toEqual(['accept', 'accept-encoding', 'connection', 'content-length', 'content-type', 'host', 'user-agent', 'x-key'])
    expect(shop.requests[0].headers['x-key']).toBe('ours')
  })

  it.each(ROUTES)('cross where the options say so, at the %s route', async (route) => {
    const { shop, routes } = await setUp({ forwardHeaders: ['Authorization'], forwardSetCookie: true })
    setsCookies(shop)
    expect((await routes[route]('Price', {}, visitor)).headers.getSetCookie()).toEqual(['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2'])
    expect([shop.requests[0].headers.authorization, shop.requests[0].headers.cookie]).toEqual(['Bearer me', undefined])
  })
})

describe('middleware', () => {
  it('changes the request in place, asynchronously, knowing the context', async () => {
    const onRequest = vi.fn(async ({ context, fetchOptions }) => {
      await sleep(1)
      fetchOptions.headers['X-User'] = context.user
    })
    const { shop, named } = await setUp({ middleware: { onRequest } }, { createContext: () => ({ user: 'ada' }) })
    expect((await named('Header', { name: 'x-user' })).body.data).toEqual({ header: 'ada' })
    expect(onRequest.mock.calls[0][0]).toMatchObject({ remoteName: 'shop', operationName: 'Header', url: shop.url })
  })

  it('chooses the URL and replaces the headers', async () => {
    const other = await serveRemote(shopSchema())
    const onRequest = ({ fetchOptions }) => ({ url: other.url, headers: new Headers({ ...fetchOptions.headers, 'x-key': 'theirs' }) })
    const { shop, named } = await setUp({ url: '', headers: { 'x-key': 'ours' }, middleware: { onRequest } })
    expect([(await named('Header', { name: 'x-key' })).body.data, shop.requests]).toEqual([{ header: 'theirs' }, []])
  })

  it('answers without the remote', async () => {
    const { shop, named } = await setUp({ middleware: { onRequest: () => Response.json({ data: { price: 7 } }) } })
    expect([(await named('Price')).body, shop.requests]).toEqual([{ data: { price: 7 } }, []])
  })

  it.each([
    ['reads', async ({ response }) => void await response.json(), 10],
    ['reads and returns', async ({ response }) => await response.text() && response, 10],
    ['replaces', async ({ response }) => Response.json({ data: { price: (await response.json()).data.price + 1 } }), 11],
  ])('%s the response', async (_, onResponse, price) => {
    expect((await (await setUp({ middleware: { onResponse } })).named('Price')).body).toEqual({ data: { price } })
  })

  it('supplies a fallback', async () => {
    const onError = ({ error }) => Response.json({ data: { price: error.extensions.status } })
    const { shop, named } = await setUp({ middleware: { onError } })
    shop.intercept = (_, response) => response.writeHead(504).end()
    expect((await named('Price')).body).toEqual({ data: { price: 504 } })
    expect(takeLogs()).toContain('status 504')
  })

  it.each([[new GraphQLError('Sign in'), 'Sign in', ''], [new Error('SECRET'), 'Unexpected error.', 'SECRET']])('fails the remote\'s fields by throwing %s', async (error, message, logged) => {
    const { named } = await setUp({ middleware: { onRequest: () => Promise.reject(error) } })
    expect((await named('Both')).body).toMatchObject({ data: { hello: 'hi', cost: null }, errors: [{ message, path: ['cost'] }] })
    expect(takeLogs()).toContain(logged)
  })

  it('is not needed to say that there is no URL', async () => {
    expect(codeOf(await (await setUp({ url: '' })).named('Price'))).toBe('REMOTE_NOT_CONFIGURED')
    expect(takeLogs()).toContain('graphql.schemas.shop.url')
  })
})

describe('forwarding', () => {
  /** Holds queries at the remote, and counts those that have passed the gateway's middleware. */
  async function setUpHeld(options = {}) {
    const held = []
    const onRequest = vi.fn()
    const gateway = await setUp({ ...options, middleware: { onRequest } })
    gateway.shop.intercept = (request, response, next) => request.headers['x-pass'] ? next() : held.push(next)
    const settled = (calls, upstream) => expect.poll(() => [onRequest.mock.calls.length, held.length], { timeout: 10_000 }).toEqual([calls, upstream])
    return { ...gateway, settled, release: () => held.forEach(next => next()) }
  }

  it('sends the operation as it is, with its declared variables alone, over one connection', async () => {
    const { shop, named } = await setUp()
    let connections = 0
    shop.server.on('connection', () => connections++)
    await named('Price', { id: 2, extra: 1 })
    await named('Price', { id: 3 })
    expect(shop.requests[0]).toMatchObject({ query: 'query Price($id: Int) {\n  price(id: $id)\n}', operationName: 'Price' })
    expect([shop.requests[0].variables, connections]).toEqual([{ id: 2 }, 1])
  })

  it('validates variables first', async () => {
    const { shop, named } = await setUp()
    const reply = await named('Price', { id: 'two' })
    expect([reply.status, codeOf(reply), shop.requests]).toEqual([400, 'BAD_USER_INPUT', []])
  })

  it('shares a call only among equal requests', async () => {
    const { named, settled, release } = await setUpHeld({ forwardHeaders: ['authorization'] })
    const replies = [[1, 'a'], [1, 'a'], [1, 'a'], [1, 'b'], [2, 'a']].map(([id, authorization]) => named('Price', { id }, { authorization }))
    await settled(5, 3)
    release()
    expect((await Promise.all(replies)).map(({ body }) => body.data.price)).toEqual([10, 10, 10, 10, 20])
  })

  it('never shares a mutation, nor a call that began before one finished', async () => {
    const { named, settled, release } = await setUpHeld({ forwardHeaders: ['x-pass'] })
    const replies = [named('Price'), named('Buy'), named('Buy')]
    await settled(3, 3)
    await named('Buy', {}, { 'x-pass': '1' })
    replies.push(named('Price'))
    await settled(5, 4)
    release()
    await Promise.all(replies)
  })

  it('keeps a shared call for those who stay', async () => {
    const { named, url, settled, release } = await setUpHeld()
    const controller = new AbortController()
    const leaving = fetch(`${url}/op/Price`, { signal: controller.signal }).catch(() => {})
    await settled(1, 1)
    const staying = named('Price')
    await settled(2, 1)
    controller.abort()
    await leaving.then(() => sleep(50))
    release()
    expect((await staying).body).toEqual({ data: { price: 10 } })
  })

  it('gives each visitor a cookie of their own', async () => {
    const { shop, named } = await setUp({ forwardSetCookie: true })
    let sessions = 0
    shop.intercept = (_, response) => setTimeout(sendJSON, 100, response, 200, { data: { price: 1 } }, { 'set-cookie': `session=${++sessions}` })
    expect((await Promise.all([named('Price'), named('Price')])).map(({ headers }) => headers.get('set-cookie')).sort()).toEqual(['session=1', 'session=2'])
  })

  it.each([[[]], [[useDelegation()]]])('works when an unused part of the remote\'s schema is invalid, with plugins %j', async (plugins) => {
    const shop = await serveRemote(shopSchema())
    const schema = buildSchema('interface I { a: Int } type T implements I { b: Int } type Query { price: Int t: T }')
    const { ask } = await startGateway({ sources: { local, shop: { ...shop, schema } }, config: { plugins } })
    expect((await ask('{ hello price }')).body).toEqual({ data: { hello: 'hi', price: 10 } })
  })
})
