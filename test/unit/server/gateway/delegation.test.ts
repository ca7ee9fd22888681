// A remote's fields give the same answer when they are forwarded and when graphql-tools delegates them.
import { buildSchema, GraphQLError } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { delegateGraphQL } from '../../../../src/runtime/server/gateway/modules/delegate'
import { ROUTES, startGateway, useDelegation } from '../../../helpers/gateway'
import { serveRemote } from '../../../helpers/servers'

const BUILT = `
  enum Country { DE US }
  enum Status { OPEN }
  directive @inContext(country: Country) on QUERY | MUTATION
  directive @forWrites on MUTATION
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean! = true, label: String, initialCount: Int = 0) on FIELD
  interface Node { id: ID! title: String }
  type Article implements Node { id: ID! title: String }
  union Page = Article
  type Product { id: ID! price: String tags: [String] statuses: [Status] }
  type Query { product: Product, pages: [Page], nodes: [Node], price: String }
  type Mutation { buy: Product }`
const GAINED = `
  type Video implements Node { id: ID! title: String }
  extend union Page = Video
  extend enum Status { PAUSED }`

function price(_, __, ___, { operation, variableValues }) {
  const value = operation.directives.find(({ name }) => name.value === 'inContext')?.arguments[0].value
  return (value?.value ?? variableValues[value?.name.value]) === 'DE' ? '9 €' : '$10'
}

/** The remote as it runs has gained a type and an enum value since the build. */
async function serveShop() {
  const product = () => ({ id: '1', tags: ['a', 'b'], statuses: ['OPEN', 'PAUSED'] })
  const pages = () => ['Article', 'Video'].map((__typename, id) => ({ __typename, id, title: `title ${id}` }))
  const resolvers = { Query: { product, pages, nodes: pages, price }, Mutation: { buy: product }, Product: { price } }
  return { ...await serveRemote(createSchema({ typeDefs: [BUILT, GAINED], resolvers })), schema: buildSchema(BUILT) }
}

const createLocal = () => createSchema({
  typeDefs: 'directive @mine(level: Int) on QUERY | FIELD type Query { hello: String }',
  resolvers: { Query: { hello: () => 'hello' } },
})

const notes = {
  typeDefs: 'extend type Product { note: String } extend type Article { note: String }',
  resolvers: { Product: { note: () => 'noted' }, Article: { note: () => 'noted' } },
}

// `NOTE` in an operation selects the module's field where there is one.
const WAYS = [
  ['forwarded', {}, 'id'],
  ['with a module\'s field', { modules: { notes } }, 'note'],
  ['with a plugin', { config: { plugins: [useDelegation()] } }, 'id'],
  ['with a module and graphql-js', { modules: { notes }, server: { jit: false } }, 'note'],
]

describe.each(WAYS)('a remote\'s fields, %s', (_, settings, note) => {
  /** Runs an operation at every route, and gives the one answer without the module's field. */
  async function ask(text, variables) {
    const shop = await serveShop()
    const documents = text.replaceAll('NOTE', `extra: ${note}`)
    const { routes } = await startGateway({ sources: { local: createLocal(), shop }, documents, ...settings })
    const bodies = []
    for (const route of ROUTES) {
      const reply = await routes[route]('It', variables)
      bodies.push(JSON.parse(reply.text, (key, value) => key === 'extra' ? undefined : value))
    }
    expect(bodies).toEqual(ROUTES.map(() => bodies[0]))
    return bodies[0]
  }

  it.each([
    ['a literal', 'query It @inContext(country: DE) { product { price NOTE } }'],
    ['a variable', 'query It($in: Country) @inContext(country: $in) { product { price NOTE } }'],
    ['a default', 'query It($other: Country = DE) @inContext(country: $other) { product { price NOTE } }'],
    [
      'another source\'s beside it',
      'query It($n: Int) @mine(level: $n) @inContext(country: DE) { product { price @mine NOTE } }',
    ],
    ['a mutation', 'mutation It @inContext(country: DE) { product: buy { price NOTE } }'],
  ])('get the operation\'s directive, with %s', async (_, text) => {
    expect(await ask(text, { in: 'DE' })).toEqual({ data: { product: { price: '9 €' } } })
  })

  it('get the operation\'s directive in a batch, beside a local field', async () => {
    const text = 'query It($in: Country) @inContext(country: $in) { hello price product { price NOTE } }'
    expect(await ask(text, { in: 'DE' }))
      .toEqual({ data: { hello: 'hello', price: '9 €', product: { price: '9 €' } } })
  })

  it.each([
    'query It { product { NOTE ... @defer { price tags } } }',
    'query It { product { NOTE ...F @defer(label: "f") } } fragment F on Product { price tags }',
    'query It($later: Boolean! = true) { ... @defer(if: $later) { product { NOTE price tags @stream } } }',
  ])('come whole for %s', async (text) => {
    expect(await ask(text)).toEqual({ data: { product: { price: '$10', tags: ['a', 'b'] } } })
  })

  it('hold a member that a union has gained', async () => {
    expect(await ask('query It { pages { __typename ... on Article { title NOTE } } }')).toEqual({
      data: { pages: [{ __typename: 'Article', title: 'title 0' }, { __typename: 'Video' }] },
    })
  })

  it.each([
    'query It { list: nodes { id heading: title ... on Article { NOTE } } }',
    'query It { list: pages { ... on Node { id heading: title } ... on Article { NOTE } } }',
    'query It { list: pages { ...F ... on Article { NOTE } } } fragment F on Node { id heading: title }',
  ])('hold the interface\'s fields of a new member for %s', async (text) => {
    expect(await ask(text))
      .toEqual({ data: { list: [{ id: '0', heading: 'title 0' }, { id: '1', heading: 'title 1' }] } })
  })

  it('hold a value that an enum has gained', async () => {
    expect(await ask('query It { product { statuses NOTE } }'))
      .toEqual({ data: { product: { statuses: ['OPEN', 'PAUSED'] } } })
  })
})

describe('a new member', () => {
  const setUp = async settings => startGateway({ sources: { shop: await serveShop() }, ...settings })

  it('is under the middleware of its interface', async () => {
    const refuse = () => Promise.reject(new GraphQLError('Members only'))
    const { ask } = await setUp({ modules: { guard: { middleware: { 'Node.title': refuse } } } })
    const { body } = await ask('{ nodes { id title } }')
    expect(body.data.nodes).toEqual([{ id: '0', title: null }, { id: '1', title: null }])
    expect(body.errors.map(({ message }) => message)).toEqual(['Members only', 'Members only'])
  })

  it('stays out of validation and introspection', async () => {
    const { ask } = await setUp({ config: { plugins: [useDelegation()] }, server: { introspection: true } })
    expect((await ask('{ pages { __typename } }')).text).toContain('Video')
    expect((await ask('{ pages { ... on Video { id } } }')).status).toBe(400)
    expect((await ask('{ __type(name: "Video") { name } __schema { types { name } } }')).text).not.toContain('Video')
  })
})

it('gives a delegation by hand the directives that its own operation may have', async () => {
  const resolve = (_, __, context, info) =>
    delegateGraphQL({ schema: context.schemas.shop, operation: 'query', fieldName: 'price', context, info })
  const quotes = { typeDefs: 'type Mutation { quote: String }', resolvers: { Mutation: { quote: resolve } } }
  const { ask } = await startGateway({ sources: { shop: await serveShop() }, modules: { quotes } })
  const { body } = await ask('mutation @forWrites @inContext(country: DE) { quote }')
  expect(body).toEqual({ data: { quote: '9 €' } })
})

it.each(WAYS)('reports a remote\'s error once where it makes all data null, %s', async (_, settings, note) => {
  const fail = () => new GraphQLError('No price')
  const shop = await serveRemote(createSchema({
    typeDefs: 'type Product { id: ID, price: String! } type Article { id: ID } type Query { products: [Product!]! }',
    resolvers: { Query: { products: () => [{ price: 'free' }, { price: fail }] } },
  }))
  const { ask } = await startGateway({ sources: { shop }, ...settings })
  const { body } = await ask(`{ products { price ${note} } }`)
  expect([body.data, body.errors.map(({ path }) => path)]).toEqual([null, [['products', 1, 'price']]])
})
