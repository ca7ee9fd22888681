import { buildClientSchema, buildSchema, getIntrospectionQuery, lexicographicSortSchema, printSchema, validateSchema } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { filterSchema } from '../../../../src/runtime/server/pipeline/roles/filter'
import { createRoles } from '../../../../src/runtime/server/pipeline/roles/roles'
import { coordinatesOf, matcher } from '../../../../src/runtime/server/core/coordinates'
import { codeOf, ROUTES, startGateway, subscribeTo, useDelegation } from '../../../helpers/gateway'
import { createRandom } from '../../../helpers/random'
import { serveRemote } from '../../../helpers/servers'
import { createZoo } from '../../../helpers/zoo'

const teapot = { __typename: 'Product', id: '1', name: 'Teapot', price: 28 }
const shopSchema = () => createSchema({
  typeDefs: `
    interface Node { id: ID! }
    interface Priced { price: Int }
    type Product implements Node & Priced { id: ID! name: String price: Int }
    type Invoice implements Node { id: ID! total: Int }
    input Filter { name: String, price: Int }
    type Query { products(filter: Filter, internal: Boolean): [Product] priced: [Priced] nodes: [Node] invoices: [Invoice] }
    type Subscription { changed: Product }`,
  resolvers: {
    Query: { products: () => [teapot], priced: () => [teapot], nodes: () => [teapot, { __typename: 'Invoice', id: 'SECRET' }], invoices: () => [] },
    Subscription: { changed: { async* subscribe() { yield { changed: teapot } } } },
  },
})
const roles = {
  admin: true,
  anonymous: { deny: ['Product.price', 'Invoice', 'Filter.price', 'Query.products(internal:)'] },
  partner: { allow: ['Query.products', 'Product.*'] },
}
const documents = `
  query Names($filter: Filter) { products(filter: $filter) { name } }
  query Prices { products { price } }
  query ByInterface { priced { price } }
  query Internal { products(internal: true) { name } }
  query Nodes { nodes { id } }
  query Labels { products { label } }
  subscription PriceChanged { changed { price } }
  subscription NameChanged { changed { name } }`
const as = role => role ? { 'x-role': role } : {}

describe.each([['a local source', false, []], ['a remote', true, []], ['a remote behind plugins', true, [{}]], ['a remote that is delegated to', true, [useDelegation()]]])('roles over %s', (_, isRemote, plugins) => {
  async function setUp() {
    const remote = await serveRemote(shopSchema())
    const labels = { typeDefs: 'extend type Product { label: String }', resolvers: { Product: { label: { selectionSet: '{ price }', resolve: ({ price }) => price > 20 ? 'dear' : 'cheap' } } } }
    const gateway = await startGateway({
      sources: { shop: isRemote ? remote : remote.schema },
      modules: { labels },
      documents,
      script: `selectQuery('products', { name: true })`,
      server: { introspection: true },
      createContext: event => ({ role: event.headers.get('x-role') ?? undefined }),
      config: { roles, plugins },
    })
    return { ...gateway, remote }
  }

  it.each(ROUTES)('hide a field at the %s route, also after another role has run the operation', async (route) => {
    const { routes, remote } = await setUp()
    for (const [name, variables] of [['Prices'], ['ByInterface'], ['Internal'], ['Names', { filter: { price: 28 } }]]) {
      expect((await routes[route](name, variables, as('admin'))).body.errors).toBeUndefined()
      const before = remote.requests.length
      const reply = await routes[route](name, variables)
      expect([reply.status, reply.body.data, remote.requests.length]).toEqual([400, undefined, before])
    }
    expect((await routes[route]('Names')).body).toEqual({ data: { products: [{ name: 'Teapot' }] } })
    expect((await routes[route]('Labels')).body).toEqual({ data: { products: [{ label: 'dear' }] } })
    expect([(await routes[route]('Prices', {}, as('partner'))).status, (await routes[route]('Nodes', {}, as('partner'))).status]).toEqual([200, 400])
  })

  it.each(['named', 'inProcess'])('run a selection without its hidden argument at the %s route', async (route) => {
    const { routes, app, remote } = await setUp()
    const { name } = app.operations.records().find(({ isSelection }) => isSelection)
    const answer = { data: { products: [{ name: 'Teapot' }] } }
    expect((await routes[route](name, { internal: true }, as('admin'))).body).toEqual(answer)
    expect((await routes[route](name, { filter: { name: 'Teapot' } })).body).toEqual(answer)

    const before = remote.requests.length
    for (const hidden of [{ internal: true }, { internal: null }, { filter: { price: 28 } }]) {
      expect([(await routes[route](name, hidden)).status, remote.requests.length]).toEqual([400, before])
    }
  })

  it.each(ROUTES)('keep a hidden type from coming through an interface at the %s route', async (route) => {
    const { body, text } = await (await setUp()).routes[route]('Nodes')
    expect([body.data, body.errors?.map(({ extensions }) => extensions.code)]).toEqual([{ nodes: [{ id: '1' }, null] }, ['FORBIDDEN']])
    expect(text).not.toMatch(/SECRET|Invoice/)
  })

  it.each(ROUTES)('give an unlisted role nothing at the %s route', async (route) => {
    const { routes } = await setUp()
    for (const role of ['intern', 'constructor', '__proto__']) expect(codeOf(await routes[route]('Names', {}, as(role)))).toBe('FORBIDDEN')
  })

  it('hold for subscriptions', async () => {
    const gateway = await setUp()
    const first = async (name, role) => (await subscribeTo(gateway, name, {}, as(role))).next()
    expect([await first('PriceChanged', 'admin'), await first('NameChanged')]).toEqual([{ data: { changed: { price: 28 } } }, { data: { changed: { name: 'Teapot' } } }])
    expect([await first('PriceChanged'), await first('NameChanged', 'partner')].map(({ errors }) => errors[0].extensions.code)).toEqual(['GRAPHQL_VALIDATION_FAILED', 'GRAPHQL_VALIDATION_FAILED'])
  })

  it('show each role its own introspection, SDL and suggestions', async () => {
    const { ask, send, url } = await setUp()
    const sorted = schema => printSchema(lexicographicSortSchema(schema))
    for (const [role, shown, hidden] of [['admin', /Invoice/, /nothing/], [undefined, /nodes/, /price|Invoice|internal/i], ['partner', /price/, /nodes|Invoice|Subscription/]]) {
      const sdl = sorted(buildClientSchema((await ask(getIntrospectionQuery(), {}, as(role))).body.data))
      expect(sorted(buildSchema((await send(`${url}/schema`, { headers: as(role) })).text))).toBe(sdl)
      expect([shown.test(sdl), hidden.test(sdl)]).toEqual([true, false])
    }
    expect((await ask('{ products { prize } }')).text).not.toContain('price')
    expect((await send(`${url}/schema`, { headers: as('intern') })).status).toBe(403)
  })

  it('build each role\'s schema once', async () => {
    const { app } = await setUp()
    const { schemaFor } = createRoles({ roles, sourceRules: [], schema: app.gateway.schema, options: {} })
    expect(await schemaFor({ role: 'partner' })).toBe(await schemaFor({ role: 'partner' }))
  })
})

describe.each([
  ['alone', {}],
  ['beside a module', { modules: { more: { typeDefs: 'type Query { more: Int }' } } }],
  ['behind plugins', { config: { plugins: [{}] } }],
])('what a role cannot see keeps its default, for a local source %s', (_, settings) => {
  const echo = (_, args) => JSON.stringify(args)
  const schema = createSchema({
    typeDefs: `
      type Article { id: Int, notes(all: Boolean = false): String }
      type Draft { id: Int }
      union Hit = Article | Draft
      input Range { from: Int, published: Boolean = true }
      input Search { text: String, ranges: [Range!], first: Range = { from: 1, published: false } }
      type Query { articles(publishedOnly: Boolean = true): String, search(by: Search = { ranges: [{ published: false }] }): String, hits: [Hit] }
      type Subscription { posted(publishedOnly: Boolean = true): Posted }
      type Posted { args: String, hits: [Hit] }`,
    resolvers: {
      Query: { articles: echo, search: echo, hits: () => [{ __typename: 'Article', notes: args => JSON.stringify(args) }] },
      Subscription: { posted: { async* subscribe(_, args) { yield { posted: { args: JSON.stringify(args) } } } } },
    },
  })
  const deny = ['Query.articles(publishedOnly:)', 'Subscription.posted(publishedOnly:)', 'Article.notes(all:)', 'Range.published', 'Draft']
  const setUp = () => startGateway({
    ...settings,
    sources: { blog: schema },
    documents: 'subscription Posted { posted { args hits { __typename } } }',
    server: { introspection: true },
    createContext: event => ({ role: event.headers.get('x-role') ?? undefined }),
    config: { ...settings.config, roles: { admin: true, anonymous: { deny } } },
  })

  it.each(['hits { ... on Article { notes } }', '__type(name: "Hit") { name }'])('when the query also selects %s', async (selection) => {
    const { ask } = await setUp()
    const query = `query ($by: Search) { articles byDefault: search given: search(by: $by) literal: search(by: { first: {} }) ${selection} }`
    const dataFor = async (role) => {
      const { body } = await ask(query, { by: { ranges: [{ from: 2 }] } }, as(role))
      return JSON.parse(JSON.stringify(body.data), (_, value) => typeof value === 'string' && value[0] === '{' ? JSON.parse(value) : value)
    }
    expect(await dataFor()).toEqual(await dataFor('admin'))
    expect((await dataFor()).articles).toEqual({ publishedOnly: true })
  })

  it('in a subscription, and stays out of introspection', async () => {
    const gateway = await setUp()
    expect((await (await subscribeTo(gateway, 'Posted')).next()).data.posted.args).toBe('{"publishedOnly":true}')
    expect((await gateway.ask(getIntrospectionQuery())).text).not.toMatch(/published/)
  })
})

it('takes the role that a plugin has put in the context', async () => {
  const plugins = [{ onContextBuilding: ({ context, extendContext }) => extendContext({ role: context.request.headers.get('x-role') }) }]
  const { named } = await startGateway({ sources: { shop: shopSchema() }, documents: 'query Prices { products { price } }', config: { roles, plugins } })
  expect([(await named('Prices', {}, as('admin'))).status, (await named('Prices')).status]).toEqual([200, 400])
})

it('leaves a valid schema without what was denied, whatever is denied', () => {
  const schema = createZoo()
  const { fields, inputs } = coordinatesOf(schema)
  const { pick, int } = createRandom(7)
  for (let round = 0; round < 300; round++) {
    const deny = Array.from({ length: 1 + int(6) }, () => pick([pick(fields), pick(inputs), pick(fields).split('.')[0]]))
    const view = filterSchema(schema, { denies: matcher(deny) })
    if (!view) continue
    const shown = buildSchema(printSchema(view.schema))
    expect([validateSchema(shown).map(String), Object.values(coordinatesOf(shown)).flat().filter(matcher(deny)).filter(name => name !== 'Query._empty')], String(deny)).toEqual([[], []])
  }
})
