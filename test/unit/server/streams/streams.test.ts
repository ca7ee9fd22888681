import { get } from 'node:http'
import { GraphQLError } from 'graphql'
import { createClient } from 'graphql-sse'
import { useServer } from 'graphql-ws/use/ws'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { WebSocketServer } from 'ws'
import { overWebSocket } from '../../../../src/runtime/server/remote/websocket'
import { createPubSub } from '../../../../src/runtime/server/streams/pubsub'
import { enableScopes } from '../../../../src/runtime/server/streams/scope'
import { backOff } from '../../../../src/runtime/shared/back-off'
import { takeLogs } from '../../../helpers/console'
import { codeOf, startGateway, subscribeTo, useDelegation } from '../../../helpers/gateway'
import { readEvents, sendJSON, serveRemote, sleep } from '../../../helpers/servers'

enableScopes()

function makeSource() {
  const topics = new Set()
  const target = new EventTarget()
  const pubsub = createPubSub(() => ({
    target: {
      dispatchEvent: event => target.dispatchEvent(event),
      addEventListener: (topic, listener) => topics.add(topic) && target.addEventListener(topic, listener),
      removeEventListener: (topic, listener) => topics.delete(topic) && target.removeEventListener(topic, listener),
    },
  }))
  const state = { held: 0, user: undefined }
  const resolve = payload => payload
  const schema = createSchema({
    typeDefs: 'type Query { a: Int } type Subscription { room(id: ID!): String, wrapped: String, broken: String }',
    resolvers: {
      Subscription: {
        room: { resolve, subscribe: (_, { id }, { request, user }) => (state.user = user ?? request?.headers.get('x-key'), pubsub.subscribe(`room:${id}`)) },
        wrapped: {
          resolve,
          async* subscribe() {
            await sleep(1)
            state.held++
            try {
              for await (const text of pubsub.subscribe('wrapped')) yield text
            }
            finally {
              state.held--
            }
          },
        },
        broken: {
          resolve,
          async* subscribe() {
            yield 'one'
            throw new Error('SECRET')
          },
        },
      },
    },
  })
  return { pubsub, topics, state, schema, listening: (...names) => expect.poll(() => [...topics], { timeout: 10_000 }).toEqual(names) }
}
const documents = 'subscription Room($id: ID!) { room(id: $id) } subscription Wrapped { wrapped } subscription Broken { broken }'

describe.each([['by plans', []], ['through plugins', [{}]]])('a stream, %s', (_, plugins) => {
  async function setUp(limits) {
    const source = makeSource()
    const createContext = event => ({ user: event.headers.get('authorization') })
    return { ...source, ...await startGateway({ sources: { local: source.schema }, documents, server: { limits }, config: { plugins }, createContext }) }
  }

  it.each([['distinct connections', '', false], ['a single connection', '/stream', true]])('works with graphql-sse\'s client over %s', async (_, path, singleConnection) => {
    const { url, pubsub, topics, listening, state } = await setUp()
    const client = createClient({ url: url + path, singleConnection, retryAttempts: 0, headers: () => ({ authorization: 'ada' }) })
    const [a, b] = ['a', 'b'].map(id => client.iterate({ query: 'subscription ($id: ID!) { room(id: $id) }', variables: { id } }))
    await expect.poll(() => [state.user, ...[...topics].sort()]).toEqual(['ada', 'room:a', 'room:b'])
    for (const id of 'ab') pubsub.publish(`room:${id}`, `line 1\n\ndata: for ${id}`)
    expect([(await a.next()).value, (await b.next()).value]).toEqual(['a', 'b'].map(id => ({ data: { room: `line 1\n\ndata: for ${id}` } })))

    await a.return()
    await listening('room:b')
    expect(await Array.fromAsync(client.iterate({ query: '{ a }' }))).toEqual([{ data: { a: null } }])
    expect((await Array.fromAsync(client.iterate({ query: 'subscription { nope }' })))[0].errors[0].message).toContain('Cannot query field "nope"')
    pubsub.publish('room:b', 'still here')
    expect((await b.next()).value).toEqual({ data: { room: 'still here' } })
    await b.return()
    await listening()
  })

  it('releases all that 100 silent subscriptions held, with no publish', async () => {
    const gateway = await setUp()
    const streams = await Promise.all(Array.from({ length: 100 }, (_, id) => id % 2 ? subscribeTo(gateway, 'Wrapped') : subscribeTo(gateway, 'Room', { id })))
    await expect.poll(() => [gateway.state.held, gateway.topics.size]).toEqual([50, 51])
    streams.forEach(({ close }) => close())
    await expect.poll(() => [gateway.state.held, gateway.topics.size], { timeout: 10_000 }).toEqual([0, 0])
  })

  it('ends with a masked error when its iterator throws', async () => {
    const { next, response } = await subscribeTo(await setUp(), 'Broken')
    expect(response.headers.get('x-accel-buffering')).toBe('no')
    expect([await next(), await next(), await next()]).toMatchObject([{ data: { broken: 'one' } }, { errors: [{ message: 'Unexpected error.' }] }, 'complete'])
    expect(takeLogs()).toContain('SECRET')
  })

  it('reports wrong variables in a form that an EventSource can read', async () => {
    const { next } = await subscribeTo(await setUp(), 'Room')
    expect([(await next()).errors[0].extensions.code, await next()]).toEqual(['BAD_USER_INPUT', 'complete'])
  })

  it('delivers a burst whole to a reader who keeps up, and disconnects one who does not', async () => {
    const gateway = await setUp({ streamBufferBytes: 50_000 })
    const quick = await subscribeTo(gateway, 'Room', { id: 1 })
    const slow = await new Promise(resolve => get(`${gateway.url}/op/Room?variables={"id":2}`, resolve))
    const numberOf = result => Number.parseInt(result.data.room)
    const count = 2000
    for (const room of ['room:1', 'room:2']) for (let index = 0; index < count; index++) gateway.pubsub.publish(room, `${index}`.padEnd(20_000, ' '))
    for (let index = 0; index < count; index++) expect(numberOf(await quick.next())).toBe(index)

    await gateway.listening('room:1')
    const events = (await Array.fromAsync(readEvents(new Response(slow)))).flatMap(({ data }) => data ?? [])
    expect(events.pop().errors[0].extensions.code).toBe('STREAM_TOO_SLOW')
    expect(events.map(numberOf)).toEqual(events.map((_, index) => index))
    expect(events.length).toBeLessThan(count)
  })

  it('is refused past the limit, which names its option, until there is room', async () => {
    const gateway = await setUp({ streams: 1 })
    const first = await subscribeTo(gateway, 'Room', { id: 1 })
    const refused = await gateway.named('Room', { id: 2 })
    expect([refused.status, refused.body.errors[0].message]).toEqual([503, expect.stringContaining('graphql.server.limits.streams')])
    await gateway.listening('room:1')
    first.close()
    await gateway.listening()
    expect((await subscribeTo(gateway, 'Room', { id: 3 })).response.status).toBe(200)
  })

  it('sends heartbeats, and ends without `complete` on shutdown', async () => {
    const { url, app, listening } = await setUp()
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
    onTestFinished(() => vi.useRealTimers())
    const response = await fetch(`${url}/op/Room?variables={"id":1}`)
    vi.advanceTimersByTime(25_000)
    await app.stop()
    expect(await response.text()).toBe(':\n\n'.repeat(3))
    await listening()
  })

  it('on a single connection is under the limits, and under `trustedOnly`', async () => {
    async function refusalOf(params, server) {
      const { url, send, post } = await startGateway({ sources: { local: makeSource().schema }, documents, server, config: { plugins } })
      const target = `${url}/stream?token=${(await send(`${url}/stream`, { method: 'PUT' })).text}`
      const events = readEvents(await fetch(target))
      const { body } = await post(target, { ...params, extensions: { operationId: '1' } })
      return (body ?? (await events.next()).value.data.payload).errors[0].message
    }
    const limits = { bodyBytes: 300, depth: 1, aliases: 0 }
    expect(await refusalOf({ query: '{ a }'.padEnd(300) }, { limits })).toContain('limits.bodyBytes')
    expect(await refusalOf({ query: 'subscription { b: wrapped }' }, { limits })).toContain('limits.aliases')
    expect(await refusalOf({ operationName: 'Room', variables: { id: [[1]] } }, { limits })).toContain('limits.depth')
    expect(await refusalOf({ query: 'subscription { wrapped }' }, { trustedOnly: true })).toContain('trustedOnly')
  })

  it('on a single connection belongs to the caller who reserved it, and expires unused', async () => {
    const { url, send, post } = await setUp()
    const reserve = async headers => (await send(`${url}/stream`, { method: 'PUT', headers })).text
    const body = { query: 'subscription { wrapped }', extensions: { operationId: '1' } }
    for (const [owner, other] of [[{ cookie: 'user=ada' }, { cookie: 'user=bob' }], [{ authorization: 'ada' }, {}], [{}, { 'x-api-key': 'bob' }]]) {
      const target = `${url}/stream?token=${await reserve(owner)}`
      expect([await send(target, { headers: other }), await post(target, body, other), await send(target, { method: 'DELETE', headers: other })].map(codeOf)).toEqual(Array.from({ length: 3 }).fill('STREAM_NOT_FOUND'))
      expect([(await fetch(target, { headers: owner })).status, (await fetch(target, { headers: owner })).status]).toEqual([200, 409])
    }

    const timers = vi.spyOn(globalThis, 'setTimeout')
    const token = await reserve()
    timers.mock.calls.find(([callback]) => callback.name === 'close')[0]()
    timers.mockRestore()
    expect((await send(`${url}/stream?token=${token}`)).status).toBe(410)
  })
})

describe.each([['SSE', false, []], ['graphql-ws', true, []], ['SSE and the stitcher', false, [useDelegation()]]])('a remote subscription over %s', (_, isWS, plugins) => {
  async function setUp(options) {
    const source = makeSource()
    const remote = await serveRemote(source.schema, { maskedErrors: false })
    const sockets = new WebSocketServer({ server: remote.server })
    const onSubscribe = () => source.state.refusal && [new GraphQLError(source.state.refusal)]
    useServer({ schema: source.schema, onSubscribe, context: ({ extra, connectionParams }) => ({ user: extra.request.headers['x-key'] === connectionParams.headers['x-key'] && connectionParams['x-key'] }) }, sockets)
    const cut = () => [sockets.clients.forEach(socket => socket.terminate()), remote.server.closeAllConnections()]
    onTestFinished(cut)
    const middleware = { onRequest: ({ fetchOptions }) => void (fetchOptions.headers['x-key'] += ' and hook') }
    const sources = { remote: { ...remote, prefix: 'Far', headers: { 'x-key': 'ours' }, middleware, streamTransport: isWS ? overWebSocket : undefined, ...options } }
    return { ...source, remote, cut, ...await startGateway({ sources, documents: 'subscription Room($id: ID!) { farRoom(id: $id) }', config: { plugins } }) }
  }

  it('carries the remote\'s headers and middleware, and closes upstream with its caller', async () => {
    const gateway = await setUp()
    const { next, close } = await subscribeTo(gateway, 'Room', { id: 7 })
    await gateway.listening('room:7')
    gateway.pubsub.publish('room:7', 'hi')
    expect([await next(), gateway.state.user]).toEqual([{ data: { farRoom: 'hi' } }, 'ours and hook'])
    close()
    await gateway.listening()
  })

  it('ends in an error that names the remote when it is cut', async () => {
    const gateway = await setUp()
    const { next } = await subscribeTo(gateway, 'Room', { id: 7 })
    await gateway.listening('room:7')
    gateway.cut()
    expect(await next()).toEqual({ errors: [{ message: 'Remote "remote" could not be reached.', extensions: { code: 'REMOTE_UNREACHABLE', remote: 'remote' } }] })
    takeLogs()
  })

  it('fails in time when the remote does not open it', async () => {
    const gateway = await setUp({ timeout: 100 })
    gateway.remote.intercept = () => {}
    gateway.remote.server.removeAllListeners('upgrade').on('upgrade', (_, socket) => onTestFinished(() => void socket.destroy()))
    expect((await (await subscribeTo(gateway, 'Room', { id: 7 })).next()).errors[0].extensions.code).toBe('REMOTE_TIMEOUT')
    takeLogs()
  })

  it('passes on the remote\'s refusal', async () => {
    const gateway = await setUp()
    gateway.remote.intercept = (_, response) => sendJSON(response, 401, { errors: [{ message: 'Who?' }] })
    gateway.state.refusal = 'Who?'
    expect((await (await subscribeTo(gateway, 'Room', { id: 7 })).next()).errors[0].message).toBe('Who?')
  })
})

it.each([[0, [250, 500, 1000, 1500]], [1, [500, 1000, 2000, 3000]]])('backs off by doubling up to a maximum, with jitter %i', (jitter, delays) => {
  const random = vi.spyOn(Math, 'random').mockReturnValue(jitter)
  onTestFinished(() => random.mockRestore())
  expect([0, 1, 2, 9].map(failures => backOff(failures, 500, 3000))).toEqual(delays)
})

describe('publish and subscribe', () => {
  it('takes several topics, a filter and a first value, and misses nothing between', async () => {
    const pubsub = createPubSub(async () => ({ target: new EventTarget() }))
    const first = () => sleep(5, pubsub.publish('a', 2)).then(() => 1)
    const events = pubsub.subscribe(['a', 'b'], { first, filter: async number => number % 2 === 0 })
    const seen = [(await events.next()).value]
    for (const [topic, number] of [['b', 3], ['c', 6], ['b', 4]]) pubsub.publish(topic, number)
    expect([...seen, (await events.next()).value, (await events.next()).value]).toEqual([1, 2, 4])
  })

  it('fails a subscriber who falls far behind, after all that it was sent', async () => {
    const { pubsub, topics } = makeSource()
    const events = pubsub.subscribe('a')
    for (let index = 0; index < 10_050; index++) pubsub.publish('a', index)
    let count = 0
    await expect(Array.fromAsync(events, index => expect(index).toBe(count++))).rejects.toThrow('too far behind')
    expect([count, topics.size]).toEqual([10_000, 0])
  })
})
