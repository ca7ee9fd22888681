import { buildSchema, GraphQLError } from 'graphql'
import { describe, expect, it } from 'vitest'
import { readSupergraph } from '../../../../src/build/supergraph/read'
import { takeLogs } from '../../../helpers/console'
import { startGateway, subscribeTo } from '../../../helpers/gateway'
import { errorsOf } from '../../../helpers/joins'
import { composeSupergraph, serveSubgraph } from '../../../helpers/split-services'

const user = id => ({ id, name: `user ${id}`, hash: `hash ${id}`, level: id === '2' ? 'STAFF' : 'GUEST' })

async function setUp({ options, subgraphOptions = {}, ...settings } = {}) {
  const accounts = await serveSubgraph(`
    enum Level { GUEST STAFF @inaccessible }
    type Audit @inaccessible { text: String }
    type User @key(fields: "id") { id: ID! name: String @shareable hash: String @inaccessible level: Level }
    type Query { users: [User] audit: Audit @inaccessible }
    type Subscription { joined: User }`, {
    Query: { users: () => ['1', '2'].map(user) },
    Subscription: { joined: { async* subscribe() { yield { joined: user('1') } } } },
  }, ({ id }) => user(id))

  const lent = id => ({ id, name: `lent ${id}` })
  const posts = await serveSubgraph(`
    type Post { title: String author: User }
    type User @key(fields: "id") {
      id: ID!
      name: String @external
      hash: String @external
      badge: String @requires(fields: "hash")
      twin: User @requires(fields: "hash") @provides(fields: "name")
      posts: [Post]
    }
    type Query { latest: Post @provides(fields: "author { name }") oldest: Post }`, {
    Query: { latest: () => ({ author: lent('1') }), oldest: () => ({ author: { id: '2' } }) },
    User: {
      badge: ({ hash }) => `badge for ${hash}`,
      twin: ({ hash }) => lent(hash),
      posts: ({ id }) => id === '2' ? new GraphQLError('No posts.') : [{ title: 'Hello' }],
    },
  }, () => ({}))

  const files = Object.fromEntries(Object.entries({ accounts, posts })
    .map(([name, { sdl, remote }]) => [name, { sdl, url: remote.url }]))
  const graph = { supergraph: composeSupergraph(files), subgraphs: subgraphOptions, ...options }
  const gateway = await startGateway({ sources: { graph }, server: { introspection: true }, ...settings })
  return { ...gateway, accounts: accounts.remote, posts: posts.remote, run: async (...args) => (await gateway.ask(...args)).body }
}

describe('a supergraph', () => {
  it('joins its subgraphs, by fields that callers cannot see', async () => {
    const { run, posts } = await setUp()
    const body = await run('{ users { badge posts { title } } }')
    expect(body.data.users).toEqual([
      { badge: 'badge for hash 1', posts: [{ title: 'Hello' }] },
      { badge: 'badge for hash 2', posts: null },
    ])
    expect([errorsOf(body), posts.requests.length]).toEqual([['users.1.posts: No posts.'], 1])
  })

  it('shows nothing of Federation, and nothing inaccessible', async () => {
    const { run, send, url } = await setUp()
    const introspected = await run('{ __schema { types { name } directives { name } } }')
    const shown = [(await send(`${url}/schema`)).text, JSON.stringify(introspected)]
    for (const text of shown) expect(text).not.toMatch(/join__|link|_entities|_Any|_service|inaccessible|hash|audit|STAFF/i)
    expect((await run('{ users { hash } }')).errors[0].message).toMatch(/^Cannot query field "hash"/)
    expect(await run('{ users { level } }')).toEqual({ data: { users: [{ level: 'GUEST' }, { level: null }] } })
  })

  it('takes a provided field only where it is provided', async () => {
    const { run, accounts } = await setUp()
    expect(await run('{ latest { author { name } } }')).toEqual({ data: { latest: { author: { name: 'lent 1' } } } })
    expect(accounts.requests).toEqual([])
    expect(await run('{ oldest { author { name } } }')).toEqual({ data: { oldest: { author: { name: 'user 2' } } } })
  })

  it('keeps the `@requires` of a field that also provides', async () => {
    const { run } = await setUp()
    expect((await run('{ users { twin { name } } }')).data.users[0]).toEqual({ twin: { name: 'lent hash 1' } })
  })

  it('calls each subgraph with its own options', async () => {
    const subgraphOptions = { accounts: { headers: { 'x-key': 'a' } }, posts: { forwardHeaders: ['x-user'] } }
    const { run, accounts, posts } = await setUp({ subgraphOptions })
    await run('{ users { badge } }', {}, { 'x-user': 'ada' })
    const sent = ({ requests: [{ headers }] }) => [headers['x-key'], headers['x-user']]
    expect([sent(accounts), sent(posts)]).toEqual([['a', undefined], [undefined, 'ada']])
  })

  it('is cached apart for visitors whose headers a subgraph gets', async () => {
    const { named, posts } = await setUp({
      subgraphOptions: { posts: { forwardHeaders: ['x-user'] } },
      documents: 'query Badges { users { badge } }',
      config: { responseCache: { session: () => null, ttl: 60_000 } },
    })
    for (const user of ['ada', 'bob', 'ada']) await named('Badges', {}, { 'x-user': user })
    expect(posts.requests.map(({ headers }) => headers['x-user'])).toEqual(['ada', 'bob'])
  })

  it('names the subgraph that is down, and keeps the fields of the others', async () => {
    const { run, posts } = await setUp()
    await posts.close()
    const { data, errors } = await run('{ users { name badge } }')
    expect(data.users[0]).toEqual({ name: 'user 1', badge: null })
    expect(errors[0]).toMatchObject({ path: ['users', 0, 'badge'], extensions: { code: 'REMOTE_UNREACHABLE', remote: 'posts' } })
    expect(takeLogs()).toContain('Remote "posts" could not be reached')
  })

  it('joins the events of a subscription', async () => {
    const gateway = await setUp({ documents: 'subscription Joined { joined { badge } }' })
    expect(await (await subscribeTo(gateway, 'Joined')).next()).toEqual({ data: { joined: { badge: 'badge for hash 1' } } })
  })

  it('takes a `prefix`, a module\'s fields and middleware, and roles', async () => {
    const modules = {
      extra: {
        typeDefs: 'extend type FedUser { shout: String @resolve(at: "badge", from: "shout") }',
        loaders: { shout: texts => texts.map(text => text.toUpperCase()) },
        middleware: { 'FedUser.name': () => 'guarded' },
      },
    }
    const roles = { anonymous: { deny: ['FedUser.badge'] } }
    const { run } = await setUp({ options: { prefix: 'Fed' }, modules, config: { roles } })
    const body = await run('{ fedUsers { __typename name shout posts { title } } }')
    expect(body.data.fedUsers[1]).toEqual({ __typename: 'FedUser', name: 'guarded', shout: 'BADGE FOR HASH 2', posts: null })
    expect(errorsOf(body)).toEqual(['fedUsers.1.posts: No posts.'])
    expect((await run('{ fedUsers { badge } }')).data).toBeUndefined()
  })
})

describe('a supergraph file', () => {
  const read = text => readSupergraph(text, 'supergraph.graphql')
  const composeOne = field => composeSupergraph({ only: { url: 'http://127.0.0.1', sdl: `type Query { open: Int ${field} }` } })

  it.each([
    ['@authenticated', ''],
    ['@requiresScopes', '(scopes: [["read"]])'],
    ['@policy', '(policies: [["staff"]])'],
  ])('is refused for %s, with its place', (rule, args) => {
    expect(() => read(composeOne(`closed: Int ${rule}${args}`)))
      .toThrow(new RegExp(`supergraph.graphql:\\d+:\\d+\\s+This gateway does not enforce ${rule}`))
  })

  it('is refused for a rule under another name, and for a security feature that is unknown', () => {
    const text = composeOne('closed: Int @authenticated')
    const renamed = text.replaceAll('@authenticated', '@signedIn').replace('authenticated/v0.1"', '$& as: "signedIn"')
    expect(() => read(renamed)).toThrow('does not enforce @signedIn')
    expect(() => read(text.replaceAll('authenticated', 'firewall'))).toThrow('does not enforce @firewall')
  })

  it.each(['', '/v1.0?x=1', '/v1.0#top'])('is refused for an unknown security feature whose URL ends in "%s"', (end) => {
    const text = composeOne('closed: Int @authenticated').replace('authenticated/v0.1', `authenticated${end}`)
    expect(() => read(text.replaceAll('authenticated', 'firewall'))).toThrow('does not enforce @firewall')
  })

  it('hides what `@inaccessible` marks under another name', () => {
    const text = composeOne('closed: Int @inaccessible')
    const renamed = text.replaceAll('@inaccessible', '@hidden').replace('inaccessible/v0.2"', '$& as: "hidden"')
    expect(Object.keys(buildSchema(read(renamed).publicSDL).getQueryType().getFields())).toEqual(['open'])
  })

  it('is refused if it is a plain schema', () => {
    expect(() => read('type Query { a: Int }')).toThrow('This is not a supergraph')
  })
})
