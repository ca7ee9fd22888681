import { appendResponseHeader } from 'h3'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { overWebSocket } from '../../../../src/runtime/server/remote/websocket'
import { takeLogs } from '../../../helpers/console'
import { codeOf, startGateway, subscribeTo } from '../../../helpers/gateway'
import { sendJSON, serveRemote } from '../../../helpers/servers'

const documents = `
  query Price { price }
  query Report { report }
  subscription Changes { changes }`

async function setUp(options = {}) {
  const shop = await serveRemote(createSchema({
    typeDefs: 'type Query { price: Int, report: Int } type Subscription { changes: Int }',
    resolvers: { Query: { price: () => 10, report: () => 20 } },
  }))
  return { shop, ...await startGateway({ sources: { shop: { ...shop, ...options } }, documents }) }
}

const userOf = context => context.event.node.req.headers['x-user']

describe('equal queries in flight', () => {
  function onResponse({ context, response }) {
    appendResponseHeader(context.event, 'set-cookie', `cart=${response.headers.get('x-cart')}`)
  }

  /** The remote makes a cart for each call, and answers none until `calls` have passed the gateway's middleware. */
  async function setUpCarts(calls, { middleware, ...options }, header = 'x-cart') {
    const onRequest = vi.fn()
    const gateway = await setUp({ ...options, middleware: { ...middleware, onRequest } })
    let carts = 0
    gateway.shop.intercept = async (_, response) => {
      const cart = ++carts
      await vi.waitUntil(() => onRequest.mock.calls.length === calls, { timeout: 10_000 })
      sendJSON(response, 200, { data: { price: cart } }, { [header]: String(cart) })
    }
    return gateway
  }
  const fourVisitors = ({ named }) => Promise.all([1, 2, 3, 4].map(() => named('Price')))

  it('give each visitor the cart that `onResponse` takes from a header', async () => {
    const replies = await fourVisitors(await setUpCarts(4, { middleware: { onResponse } }))
    const cookies = replies.map(({ headers }) => headers.get('set-cookie'))
    expect(cookies.sort()).toEqual(['cart=1', 'cart=2', 'cart=3', 'cart=4'])
  })

  it.each([
    ['no `onResponse`', 1, {}],
    ['`dedupe: false`', 4, { dedupe: false }],
    ['`dedupe: true` beside `onResponse`', 1, { dedupe: true, middleware: { onResponse } }],
  ])('of four visitors, with %s, make %i calls', async (_, calls, options) => {
    const gateway = await setUpCarts(4, options)
    await fourVisitors(gateway)
    expect(gateway.shop.requests).toHaveLength(calls)
  })

  it('never share a reply that sets a cookie, even with `dedupe: true`', async () => {
    const replies = await fourVisitors(await setUpCarts(4, { dedupe: true, forwardSetCookie: true }, 'set-cookie'))
    expect(replies.map(({ headers }) => headers.get('set-cookie')).sort()).toEqual(['1', '2', '3', '4'])
  })

  it('of one request stay one call, so that its visitor gets one cart', async () => {
    const { post, url, shop } = await setUpCarts(2, { middleware: { onResponse } })
    const { headers } = await post(url, [{ query: '{ price }' }, { query: '{ price }' }])
    expect([headers.getSetCookie(), shop.requests.length]).toEqual([['cart=1', 'cart=1'], 1])
  })

  it('give each visitor their own fallback when a shared call fails', async () => {
    const onError = ({ context }) => Response.json({ data: { price: Number(userOf(context)) } })
    const onRequest = vi.fn()
    const { shop, named } = await setUp({ middleware: { onRequest, onError } })
    shop.intercept = async (_, response) => {
      await vi.waitUntil(() => onRequest.mock.calls.length === 2, { timeout: 10_000 })
      response.writeHead(502).end()
    }
    const replies = await Promise.all(['1', '2'].map(user => named('Price', {}, { 'x-user': user })))
    expect([replies.map(({ body }) => body.data.price), shop.requests.length]).toEqual([[1, 2], 1])
    expect(takeLogs()).toContain('status 502')
  })
})

const withHeader = (name, value) => ({ fetchOptions }) => ({ headers: { ...fetchOptions.headers, [name]: value } })

const INVALID = [
  ['a name in a header', withHeader('x-name', 'Łucja SECRET'), 'the header "x-name" holds'],
  ['a line break in a header', withHeader('x-name', 'SECRET\r\nx-admin: 1'), 'the header "x-name" holds'],
  ['a bad header in a list', () => ({ headers: [['X-Name', 'Łucja SECRET']] }), 'the header "x-name" holds'],
  ['a value in the name of a header', withHeader('authorization: SECRET', '1'), 'character after "authorization"'],
  ['a relative URL', () => ({ url: '/graphql?key=SECRET' }), 'its URL is not'],
  ['a URL of another scheme', () => ({ url: 'ftp://127.0.0.1/SECRET' }), 'its URL is not'],
]
const INVALID_OVER_HTTP = [
  ['the length of another body', withHeader('content-length', '9999'), 'the header "content-length" is not'],
  ['a bad method', () => ({ method: 'PO ST' }), 'its `method`'],
  ['a bad option', () => ({ cache: 'SECRET' }), 'refuses its `cache`'],
  ['credentials in a URL for `fetch`', ({ url }) => ({ url: url.replace('//', '//me:SECRET@'), keepalive: false }),
    'its URL holds credentials'],
  ['a header that `fetch` keeps to itself', request => ({ ...withHeader('upgrade', 'x')(request), keepalive: false }),
    'refuses one of its headers'],
]

// An option that only `fetch` knows selects it.
describe.each([['node:http', {}], ['fetch', { keepalive: false }]])('through %s', (_, transport) => {
  /** `spoil` changes the requests of one visitor. */
  function setUpSpoiled(spoil, more) {
    const onRequest = request => ({ ...transport, ...userOf(request.context) === 'odd' && spoil(request) })
    return setUp({ retry: 2, timeout: 5000, circuitBreaker: { failures: 1 }, middleware: { onRequest, ...more } })
  }

  it.each([...INVALID, ...INVALID_OVER_HTTP])('%s fails that call alone, and says why', async (_, spoil, cause) => {
    const { named, shop } = await setUpSpoiled(spoil)
    for (let call = 0; call < 5; call++) {
      const reply = await named('Price', {}, { 'x-user': 'odd' })
      expect(codeOf(reply)).toBe('REMOTE_INVALID_REQUEST')
      for (const text of [reply.body.errors[0].message, takeLogs()]) {
        expect(text).toContain(cause)
        expect(text).not.toMatch(/secret|Łucja|127\.0\.0\.1/i)
      }
    }
    expect(shop.requests).toEqual([])
    expect((await named('Price')).body).toEqual({ data: { price: 10 } })
  })

  it('a header that ends in a line break is sent without it', async () => {
    const { named, shop } = await setUpSpoiled(withHeader('x-key', 'from a file\n'))
    await named('Price', {}, { 'x-user': 'odd' })
    expect(shop.requests[0].headers['x-key']).toBe('from a file')
  })

  it('the middleware\'s own signal ends that call alone, with no retry', async () => {
    const controller = new AbortController()
    const onError = vi.fn()
    const { named, shop } = await setUpSpoiled(() => ({ signal: controller.signal }), { onError })
    shop.intercept = () => controller.abort()
    const replies = [await named('Price', {}, { 'x-user': 'odd' }), await named('Price', {}, { 'x-user': 'odd' })]
    expect(replies.map(codeOf)).toEqual(['REMOTE_ABORTED', 'REMOTE_ABORTED'])
    expect([shop.requests.length, onError.mock.calls.length]).toEqual([1, 2])
    expect(takeLogs()).toContain('the signal of its middleware')

    shop.intercept = undefined
    expect((await named('Price')).body).toEqual({ data: { price: 10 } })
  })
})

describe.each([['SSE', undefined], ['a WebSocket', overWebSocket]])('a subscription over %s', (_, streamTransport) => {
  it.each(INVALID)('with %s fails with the cause, and a code that is not retried', async (_, onRequest, cause) => {
    const gateway = await setUp({ streamTransport, middleware: { onRequest } })
    const { errors } = await (await subscribeTo(gateway, 'Changes')).next()
    expect(errors).toMatchObject([{ message: expect.stringContaining(cause) }])
    expect(errors[0].extensions.code).toBe('REMOTE_INVALID_REQUEST')
    expect(takeLogs()).not.toMatch(/secret/i)
  })
})

describe('the circuit breaker', () => {
  const FAILURES = [
    ['times out', response => response.writeHead(504).end(), 'REMOTE_BAD_RESPONSE'],
    ['crashes the remote\'s handler', response => response.writeHead(500).end(), 'REMOTE_BAD_RESPONSE'],
    ['has its connection cut', response => response.destroy(), 'REMOTE_UNREACHABLE'],
  ]

  async function setUpFailing(fail, options) {
    const gateway = await setUp({ forwardHeaders: ['x-user'], circuitBreaker: { failures: 2 }, ...options })
    gateway.shop.intercept = (request, response, next) => request.headers['x-user'] ? fail(response) : next()
    return { ...gateway, codeFor: async (name, user) => codeOf(await gateway.named(name, {}, { 'x-user': user })) }
  }

  it.each(FAILURES)('shuts out only the visitor whose call always %s', async (_, fail, code) => {
    const { named, codeFor } = await setUpFailing(fail)
    const codes = [await codeFor('Report', 'ada'), await codeFor('Report', 'ada'), await codeFor('Report', 'ada')]
    expect(codes).toEqual([code, code, 'REMOTE_CIRCUIT_OPEN'])
    expect((await named('Report')).body).toEqual({ data: { report: 20 } })
    takeLogs()
  })

  it('shuts out only the operation that is too slow', async () => {
    const { shop, named } = await setUp({ timeout: 1000, circuitBreaker: { failures: 2 } })
    shop.intercept = () => {}
    expect([await named('Report'), await named('Report')].map(codeOf)).toEqual(['REMOTE_TIMEOUT', 'REMOTE_TIMEOUT'])
    shop.intercept = undefined
    expect((await named('Price')).body).toEqual({ data: { price: 10 } })
    takeLogs()
  })

  it.each(FAILURES)('opens for all when each of several calls %s', async (_, fail, code) => {
    const { named, codeFor } = await setUpFailing(fail)
    expect([await codeFor('Report', 'ada'), await codeFor('Report', 'alan')]).toEqual([code, code])
    expect(codeOf(await named('Price'))).toBe('REMOTE_CIRCUIT_OPEN')
    takeLogs()
  })

  it('opens for all when one visitor cannot connect', async () => {
    const { shop, named } = await setUp({ circuitBreaker: { failures: 2 } })
    await shop.close()
    const codes = [await named('Report'), await named('Report'), await named('Price')].map(codeOf)
    expect(codes).toEqual(['REMOTE_UNREACHABLE', 'REMOTE_UNREACHABLE', 'REMOTE_CIRCUIT_OPEN'])
    takeLogs()
  })
})
