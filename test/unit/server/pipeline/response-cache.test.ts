import { GraphQLError } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { setCookie } from 'h3'
import { createStorage } from 'unstorage'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { boundedMemory } from '../../../../src/runtime/server/pipeline/cache/store'
import { takeLogs } from '../../../helpers/console'
import { callInProcess, ROUTES, startGateway } from '../../../helpers/gateway'
import { serveRemote, sleep } from '../../../helpers/servers'

const documents = `
  query Me($n: Int) { me(n: $n) }
  query Posts { posts { id } }
  query Shared { me }
  query Never { me }
  query Failing { me fail }
  query Cookie { cookie }
  query Far { far }
  mutation Add { add { id } }`

describe.each([['by plans', []], ['through plugins', [{}]]])('the response cache, %s', (_, plugins) => {
  async function setUp({ storage, posts = [], cache } = {}) {
    const state = { runs: 0, gate: undefined }
    const local = createSchema({
      typeDefs: 'type Post { id: Int } type Query { me(n: Int): String, posts: [Post], fail: Int, cookie: Int } type Mutation { add: Post }',
      resolvers: {
        Query: {
          me: (_, __, { user }) => sleep(20, state.runs++).then(() => user ?? 'guest'),
          async posts() {
            const snapshot = [...posts]
            state.runs++
            await state.gate
            return snapshot
          },
          fail: () => new GraphQLError('No'),
          cookie: (_, __, { event }) => sleep(20).then(() => (setCookie(event, 'n', `${++state.runs}`), state.runs)),
        },
        Mutation: { add: () => posts[posts.push({ id: posts.length }) - 1] },
      },
    })
    const far = await serveRemote(createSchema({ typeDefs: 'type Query { far: String }', resolvers: { Query: { far: (_, __, { request }) => request.headers.get('x-locale') } } }))
    const gateway = await startGateway({
      sources: { local, far: { ...far, forwardHeaders: ['x-locale'] } },
      documents,
      storage,
      middleware: [event => void (event.context.user = event.headers.get('x-user'))],
      createContext: event => ({ event, user: event.context.user, role: event.headers.get('x-role') }),
      config: { plugins, responseCache: { session: (_, event) => event.context.user, ttl: 60_000, operations: { Shared: { ttl: 30_000, public: true }, Never: false }, ...cache } },
    })
    return { ...gateway, state, far, countOf: async () => (await gateway.named('Posts')).body.data.posts.length }
  }

  it('gives two users and a guest each their own result, at every route', async () => {
    const { routes, ask, app, state } = await setUp()
    for (const call of [routes.named, routes.inProcess, (name, ...rest) => ask(app.operations.byName(name).text, ...rest)]) {
      for (const user of ['ada', 'bob', undefined]) expect((await call('Me', {}, user && { 'x-user': user })).body).toEqual({ data: { me: user ?? 'guest' } })
    }
    expect(state.runs).toBe(3)
  })

  it('keeps roles, variables and forwarded headers apart', async () => {
    const { named, state, far } = await setUp()
    for (const _ of [1, 2]) {
      for (const [variables, headers] of [[{}, {}], [{ n: 1 }, {}], [{}, { 'x-role': 'admin' }]]) await named('Me', variables, headers)
      for (const locale of ['fr', 'de']) expect((await named('Far', {}, { 'x-locale': locale })).body.data.far).toBe(locale)
    }
    expect([state.runs, far.requests.length]).toEqual([3, 2])
  })

  it('keeps one entry for any number of variables that the operation does not declare', async () => {
    const storage = createStorage({ driver: boundedMemory() })
    const { named, state } = await setUp({ storage })
    for (let other = 0; other < 50; other++) await named('Me', { n: 1, other })
    expect([state.runs, (await storage.getKeys('entry')).length]).toEqual([1, 1])
  })

  it('answers from an entry of format 1, under the key that it was stored with', async () => {
    const storage = createStorage({ driver: boundedMemory() })
    await storage.setItems([
      { key: 'stamp:all', value: 'sa' },
      { key: 'stamp:op:Me', value: 'sb' },
      { key: 'entry:ZMckSKCy4rUtbhYhRQdTxIwLikd3fQwceVLiTWKjrms', value: `v1|${Date.now() + 60_000}|sa,sb|{"data":{"me":"a|b"}}` },
    ])
    expect((await (await setUp({ storage })).named('Me', { n: 1 }, { 'x-user': 'ada' })).body).toEqual({ data: { me: 'a|b' } })
  })

  it('executes concurrent misses once, and again after the TTL', async () => {
    const { named, state } = await setUp()
    await Promise.all(Array.from({ length: 10 }, () => named('Me')))
    expect(state.runs).toBe(1)
    vi.setSystemTime(Date.now() + 60_000)
    onTestFinished(() => void vi.useRealTimers())
    await named('Me')
    expect(state.runs).toBe(2)
  })

  it.each(['Never', 'Failing', 'Cookie'])('neither stores nor shares %s', async (name) => {
    const { named, state } = await setUp()
    await Promise.all([named(name), named(name)])
    await named(name)
    expect(state.runs).toBe(3)
  })

  it.each(ROUTES)('is invalidated by type, on another instance, by a mutation at the %s route', async (route) => {
    const shared = { storage: createStorage({ driver: boundedMemory() }), posts: [] }
    const [a, b] = [await setUp(shared), await setUp(shared)]
    await b.named('Me')
    expect([await a.countOf(), await b.countOf(), b.state.runs]).toEqual([0, 0, 1])
    await a.routes[route]('Add')
    await b.named('Me')
    expect([await b.countOf(), b.state.runs]).toEqual([1, 2])
  })

  it('does not keep a result that a mutation overtook', async () => {
    const { named, state, countOf } = await setUp()
    const { promise, resolve } = Promise.withResolvers()
    state.gate = promise
    const early = countOf()
    await vi.waitUntil(() => state.runs)
    await named('Add')
    const late = countOf()
    await vi.waitUntil(() => state.runs === 2)
    resolve()
    expect([await early, await late, await countOf()]).toEqual([0, 1, 1])
  })

  it.each([[{ types: ['Post'] }, 3], [{ operations: ['Me'] }, 3], [undefined, 4], [{ types: ['Other'] }, 2]])('is invalidated by %j', async (what, runs) => {
    const { named, app, state } = await setUp()
    const both = () => named('Me').then(() => named('Posts'))
    await both().then(() => app.invalidate(what)).then(both)
    expect(state.runs).toBe(runs)
  })

  it('answers with an ETag and 304, and lets a CDN keep only what is public', async () => {
    const { send, url } = await setUp()
    const get = (name, headers) => send(`${url}/op/${name}`, { headers })
    const etag = (await get('Me')).headers.get('etag')
    expect([await get('Me', { 'if-none-match': etag }), await get('Me', { 'if-none-match': etag, 'x-user': 'ada' })].map(({ status, text }) => [status, text])).toEqual([[304, ''], [200, '{"data":{"me":"ada"}}']])
    const replies = [await get('Shared'), await get('Shared', { 'x-role': 'admin' }), await get('Shared', { 'x-locale': 'fr' }), await get('Me'), await get('Never'), await get('Failing')]
    expect(replies.map(({ headers }) => headers.get('cache-control')))
      .toEqual(['public, max-age=0, s-maxage=30', 'private, no-cache', 'private, no-cache', 'private, no-cache', 'private, no-store', 'private, no-store'])
  })

  it.each([['fails', () => Promise.reject(new Error('down'))], ['hangs', () => new Promise(() => {})]])('runs uncached while the store %s, and then makes up its invalidations', async (_, fault) => {
    const memory = boundedMemory()
    let isDown = false
    const storage = createStorage({ driver: { ...memory, getItem: key => isDown ? fault() : memory.getItem(key), setItem: (...args) => isDown ? fault() : memory.setItem(...args) } })
    const { named, countOf, state } = await setUp({ storage })
    await countOf()
    isDown = true
    await named('Add')
    expect(await countOf()).toBe(1)
    isDown = false
    await vi.waitFor(async () => {
      const before = state.runs
      expect([await countOf(), state.runs - before]).toEqual([1, 0])
    }, { timeout: 10_000 })
    expect(takeLogs()).toMatch(/^\[graphql\] The response cache is off[^\n]*$/)
  })

  it.each([
    [{ session: undefined }, '`responseCache.session` is required'],
    [{ ttl: Infinity }, 'must be a finite, positive number'],
    [{ operations: { Add: 5 } }, '`responseCache.operations.Add` is not a query'],
  ])('refuses the config %j', async (cache, message) => {
    await expect(setUp({ cache })).rejects.toThrow(message)
  })

  it('refuses a session that is an object, which would make all users one', async () => {
    expect((await (await setUp({ cache: { session: () => ({}) } })).named('Me')).status).toBe(500)
    expect(takeLogs()).toContain('must return a string')
  })
})

it.each([
  ['the response cache', { config: { responseCache: { session: ({ user }) => user } } }],
  ['a module', { modules: { more: { typeDefs: 'type Query { more: Int }' } } }],
  ['a loader', { modules: { more: { loaders: { same: keys => keys } } } }],
  ['a plugin', { config: { plugins: [{ onExecute() {} }] } }],
  ['a plugin that needs a request', { config: { plugins: [{ onRequest() {} }] } }],
])('leaves what a mutation puts in the context there for later operations, in an app with %s', async (_, settings) => {
  const resolvers = { Query: { me: (_, __, { user }) => user }, Mutation: { signIn: (_, __, context) => context.user = 'ada' } }
  async function signInAndAsk(event) {
    await callInProcess(app, event, 'SignIn')
    return (await callInProcess(app, event, 'Me')).body
  }
  const { app, post, url } = await startGateway({
    sources: { local: createSchema({ typeDefs: 'type Query { me: String } type Mutation { signIn: String }', resolvers }) },
    documents: 'query Me { me } mutation SignIn { signIn }',
    middleware: [signInAndAsk],
    ...settings,
  })
  expect((await post(url, {})).body).toEqual({ data: { me: 'ada' } })
})

it('keeps a remote\'s fallback from the store and from a CDN', async () => {
  const shop = await serveRemote(createSchema({ typeDefs: 'type Query { stock: Int }', resolvers: { Query: { stock: () => 7 } } }))
  const { send, url } = await startGateway({
    sources: { shop: { ...shop, middleware: { onError: () => Response.json({ data: { stock: 0 } }) } } },
    documents: 'query Stock { stock }',
    config: { responseCache: { session: () => null, operations: { Stock: { ttl: 60_000, public: true } } } },
  })
  const get = () => send(`${url}/op/Stock`).then(({ body, headers }) => [body.data.stock, headers.get('cache-control')])

  shop.intercept = (_, response) => response.writeHead(503).end()
  expect([await get(), takeLogs()]).toEqual([[0, 'private, no-cache'], expect.stringContaining('Remote "shop"')])
  shop.intercept = undefined
  expect(await get()).toEqual([7, 'public, max-age=0, s-maxage=60'])
})
