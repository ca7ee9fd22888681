import { join } from 'node:path'
import { stitchingDirectives } from '@graphql-tools/stitching-directives'
import { describe, expect, it } from 'vitest'
import { read, writeFiles } from '../../helpers/files'
import { serveSDL } from '../../helpers/joins'
import { compile } from '../../helpers/project'
import { composeSupergraph } from '../../helpers/split-services'

const SHOP = `
  type Maker { id: ID! }
  type Product { id: ID! name: String maker: Maker tags: [String] rank(by: String!): Int }
  type Query {
    product(id: ID!): Product
    productsByIds(ids: [ID!]!): [Product]
    products: [Product]
    search(text: String!, page: Int!): [Product]
    count(ids: [ID!]!): Int
  }`

describe('a wrong `@resolve` fails the build, with its place', () => {
  it.each([
    ['Product @resolve(at: "id", from: "shpo.product")', 'from', 'There is no source "shpo". There are: shop, joins.'],
    ['Product @resolve(at: "id", from: "shop.prodcut")', 'from', '"shop" has no query field "prodcut". Did you mean "product"'],
    ['Product @resolve(at: "id", from: "product")', 'from', 'No module has a loader "product". For a source\'s root field'],
    ['Product @resolve(at: "id", from: "shop.products")', 'from', '"shop.products" has no required argument.'],
    ['[Product] @resolve(at: "id", from: "shop.search")', 'from', '"shop.search" has 2 required arguments.'],
    ['Int @resolve(at: "id", from: "shop.count")', 'from', '"shop.count" takes a list of keys, and so must return a list.'],
    ['Maker @resolve(at: "id", from: "shop.product")', 'from', '"shop.product" returns Product, and "Product.it" is Maker.'],
    ['[Product] @resolve(at: "id", from: "shop.productsByIds")', 'from', 'Say with `matchBy` which rows belong to a key.'],
    ['Product @resolve(at: "maker.di", from: "shop.product")', 'at', 'Type "Maker" has no field "di". Did you mean "id"?'],
    ['Product @resolve(at: "maker", from: "shop.product")', 'at', '"maker" is an object. Name its key, as in "maker.id".'],
    ['Product @resolve(at: "tags", from: "shop.product")', 'at', '"tags" is a list, and "Product.it" is not.'],
    ['Int @resolve(at: "rank")', 'at', '"rank" has a required argument'],
    ['Int @resolve(at: "name")', 'at', '"name" is String, and "Product.it" is Int.'],
    ['Int @resolve(at: "a b")', 'at', '`at` must be a path'],
    ['Product @resolve(at: "id", from: "shop.productsByIds", matchBy: "sku")', 'matchBy', 'Type "Product" has no field "sku".'],
    ['Product @resolve(at: "id", from: "shop.product", matchBy: "id")', 'matchBy', 'there is nothing to match.'],
    ['Product @resolve(at: "id", form: "shop.product")', 'form', 'takes `at`, `from` and `matchBy`, not `form`.'],
  ])('%s', async (field, argument, message) => {
    const line = `  it: ${field}`
    const files = { 'shop.graphql': SHOP, 'server/graphql/modules/joins.graphql': `extend type Product {\n${line}\n}` }
    const { problems } = await compile(files, { schemas: { shop: { type: 'remote', sdl: 'shop.graphql' } } })
    expect(problems).toEqual([expect.stringContaining(message)])
    expect(problems[0]).toContain(`server/graphql/modules/joins.graphql:2:${line.indexOf(`${argument}:`) + 1}`)
  })

  it.each([
    ['for each of them', 'a: Int @resolve(at: "id", from: "x") b: Int @resolve(at: "id", from: "y")', /No module has a loader/],
    ['for a circle', 'a: Int @resolve(at: "b") b: Int @resolve(at: "a")', /leads through joined fields back to/],
  ])('%s', async (_, fields, problem) => {
    const { problems } = await compile({ 'server/graphql/modules/a.graphql': `type A { id: ID ${fields} } type Query { a: A }` })
    expect(problems).toEqual([expect.stringMatching(problem), expect.stringMatching(problem)])
  })

  it('also for a field that has a resolver as well', async () => {
    const { problems } = await compile({
      'shop.graphql': SHOP,
      'server/graphql/modules/joins/joins.graphql': 'extend type Product { it: String @resolve(at: "name") }',
      'server/graphql/modules/joins/resolvers/Product.it.ts': 'export default () => 1',
    }, { schemas: { shop: { type: 'remote', sdl: 'shop.graphql' } } })
    expect(problems).toEqual([expect.stringMatching(/joins\.graphql:1:34.*Product\.it|Product\.it.*joins\.graphql:1:34/s)])
  })
})

it('reads a remote\'s stitching directives from `_sdl`, and keeps them in its snapshot', async () => {
  async function serve(field) {
    const sdl = `${stitchingDirectives().allStitchingDirectivesTypeDefs}
      type Item @key(selectionSet: "{ id }") { id: ID! ${field}: Int }
      type Query { ${field}s(ids: [ID!]!): [Item]! @merge(keyField: "id") _sdl: String }`
    const { url } = await serveSDL(sdl, { Query: { _sdl: () => sdl } })
    return { type: 'remote', url, sdl: `${field}.graphql` }
  }
  const schemas = { prices: await serve('price'), stock: await serve('count') }
  const { problems, root, names } = await compile({ 'a.gql': 'query A { prices(ids: [1]) { count } }' }, { schemas })
  expect([problems, names]).toEqual([[], ['A']])
  expect(read(root, 'price.graphql')).toContain('@merge(keyField: "id")')
})

describe('a supergraph file', () => {
  const users = { url: 'http://127.0.0.1', sdl: 'type Query { me: ID, key: ID @inaccessible }' }
  const supergraph = composeSupergraph({ users })
  const compileAs = (source, text = 'query A { me }') =>
    compile({ 'graph.graphql': supergraph, 'a.gql': text }, { schemas: { graph: { sdl: 'graph.graphql', ...source } } })

  it('gives operations its public schema', async () => {
    const { problems, sdl } = await compileAs({ type: 'supergraph' })
    expect(problems).toEqual([])
    expect(sdl.replace(/\s+/g, ' ')).toMatch(/^(schema \{.*?\} )?type Query \{ me: ID \} ?$/)
    expect((await compileAs({ type: 'supergraph' }, 'query A { key }')).problems[0]).toContain('Cannot query field "key"')
  })

  it('has its subgraphs\' names checked', async () => {
    expect((await compileAs({ type: 'supergraph', subgraphs: { user: {} } })).problems)
      .toEqual(['graphql.schemas.graph.subgraphs.user  The supergraph has no such subgraph. It has: users.'])
  })

  it('is followed in development when only a URL changes', async () => {
    const options = { schemas: { graph: { type: 'supergraph', sdl: 'graph.graphql' } } }
    const { root, compiler } = await compile({ 'graph.graphql': supergraph }, options, { dev: true })
    writeFiles(root, { 'graph.graphql': supergraph.replace('127.0.0.1', '127.0.0.1:81') })
    expect((await compiler.compile([join(root, 'graph.graphql')])).files['sources/graph.js']).toContain('127.0.0.1:81')
  })

  it('is the only problem when it is broken, beside sources that merge', async () => {
    const remote = name => ({ type: 'remote', sdl: `${name}.graphql` })
    const part = name => `type Item { id: ID ${name}: Int } type Query { ${name}: Item }`
    const files = { 'graph.graphql': 'type Query { a: Int }', 'a.graphql': part('a'), 'b.graphql': part('b') }
    const schemas = { graph: { type: 'supergraph', sdl: 'graph.graphql' }, a: remote('a'), b: remote('b') }
    expect((await compile(files, { schemas })).problems).toEqual([expect.stringContaining('This is not a supergraph')])
  })

  it('is pointed out where it is given as a remote', async () => {
    expect((await compileAs({ type: 'remote' })).warnings).toContainEqual(expect.stringContaining('use `type: \'supergraph\'`'))
  })
})
