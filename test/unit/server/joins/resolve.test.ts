import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { startGateway, subscribeTo, useDelegation } from '../../../helpers/gateway'
import { errorsOf, fail, keysSentTo, serveCatalog, serveSDL, WAYS } from '../../../helpers/joins'

const REVIEWS = [
  { productId: '1', productIds: ['2', '1'], meta: { productId: '3' }, rating: { value: 5 } },
  { productId: '2', productIds: [], meta: null, rating: { value: 4 } },
  { productId: null, productIds: null, meta: { productId: '1' }, rating: null },
  { productId: '1', productIds: ['9', '3'], meta: { productId: '9' }, rating: { value: 1 } },
]
const typeDefs = `
  type Meta { productId: ID }
  type Rating { value: Int }
  type Review { productId: ID productIds: [ID!] meta: Meta rating: Rating }
  type Query { reviews: [Review] }`
const resolvers = { Query: { reviews: () => REVIEWS } }

const createLocal = (typeDefs, resolvers) => createSchema({ typeDefs, resolvers })

const PARENTS = [
  ['a local parent', () => createLocal(typeDefs, resolvers)],
  ['a remote parent', () => serveSDL(typeDefs, resolvers)],
  ['a parent from graphql-tools', () => serveSDL(typeDefs, resolvers), WAYS[1][1]],
]

const names = values => values.map(name => name && { name })

describe.each(PARENTS)('`@resolve` on %s', (_, createReviews, transforms) => {
  async function setUp(field, { module, catalogOptions, plugins, sources, ...settings } = {}) {
    const catalog = await serveCatalog()
    const gateway = await startGateway({
      sources: { reviews: await createReviews(), catalog: { ...catalog, ...catalogOptions }, ...sources },
      modules: { joins: { typeDefs: `extend type Review { ${field} }`, ...module } },
      config: { stitch: transforms ? { reviews: { transforms } } : {}, plugins },
      ...settings,
    })
    const run = async selection => (await gateway.ask(`{ reviews { ${selection} } }`)).body
    async function values(selection) {
      const { data, errors } = await run(selection)
      expect(errors).toBeUndefined()
      return data.reviews.map(review => review.it)
    }
    return { ...gateway, catalog, run, values }
  }

  it.each([
    ['"catalog.productsByIds"'],
    ['"catalog.product"'],
    ['"catalog.existingProducts", matchBy: "id"'],
  ])('makes one call from %s, with each key once and no null', async (from) => {
    const { values, catalog } = await setUp(`it: Product @resolve(at: "productId", from: ${from})`)
    expect(await values('it { name }')).toEqual(names(['Teapot', 'Kettle', null, 'Teapot']))
    expect(keysSentTo(catalog)).toEqual(['1,2'])
  })

  it('follows a path, and gives null for a key with no row', async () => {
    const { values } = await setUp('it: Product @resolve(at: "meta.productId", from: "catalog.existingProducts", matchBy: "id")')
    expect(await values('it { name }')).toEqual(names(['Mug', null, 'Teapot', null]))
  })

  it.each([
    ['[Product]', [null, 'Mug']],
    ['[Product!]', ['Mug']],
  ])('gives %s for a list of keys', async (type, last) => {
    const { values } = await setUp(`it: ${type} @resolve(at: "productIds", from: "catalog.productsByIds")`)
    expect(await values('it { name }')).toEqual([names(['Kettle', 'Teapot']), [], null, names(last)])
  })

  it('gives the value at `at`, with no `from`', async () => {
    const { values } = await setUp('stars: Int @resolve(at: "rating.value") score: Rating @resolve(at: "rating")')
    expect(await values('it: stars')).toEqual([5, 4, null, 1])
    expect(await values('it: score { name: value }')).toEqual(names([5, 4, null, 1]))
  })

  it('calls a loader once', async () => {
    const batch = vi.fn(ids => ids.map(id => `note on ${id}`))
    const module = { loaders: { notes: batch } }
    const { values } = await setUp('it: String @resolve(at: "productId", from: "notes")', { module })
    expect(await values('it')).toEqual(['note on 1', 'note on 2', null, 'note on 1'])
    expect(batch.mock.calls.map(([ids]) => ids)).toEqual([['1', '2']])
  })

  it('calls a local root field once, and gathers a key\'s rows by `matchBy`', async () => {
    const tagsOf = vi.fn(() => [{ of: 2, name: 'b' }, { of: 1, name: 'a' }, { of: 2, name: 'c' }])
    const tags = createSchema({
      typeDefs: 'type Tag { name: String } type Query { tagsOf(ids: [Int!]!): [Tag] }',
      resolvers: { Query: { tagsOf } },
    })
    const field = 'it: [Tag] @resolve(at: "productId", from: "tags.tagsOf", matchBy: "of")'
    const { values } = await setUp(field, { sources: { tags } })
    expect(await values('it { name }')).toEqual([names(['a']), names(['b', 'c']), null, names(['a'])])
    expect(tagsOf.mock.calls.map(([, args]) => args)).toEqual([{ ids: [1, 2] }])
  })

  it('narrows an abstract answer, and passes on other arguments', async () => {
    const { values } = await setUp(`
      node: Product @resolve(at: "meta.productId", from: "catalog.node")
      other(reversed: Boolean): Product @resolve(at: "productId", from: "catalog.productsByIds")`)
    expect(await values('it: node { name }')).toEqual(names(['Mug', null, 'Teapot', null]))
    expect(await values('it: other(reversed: true) { name(upper: true) }')).toEqual(names(['KETTLE', 'TEAPOT', null, 'KETTLE']))
  })

  it.each([
    ['a `prefix`', { prefix: 'Shop' }, 'ShopProduct'],
    ['`mount: false`', { mount: false }, 'Product'],
  ])('joins to a source with %s', async (_, catalogOptions, type) => {
    const { values } = await setUp(`it: ${type} @resolve(at: "productId", from: "catalog.productsByIds")`, { catalogOptions })
    expect((await values('it { __typename maker { name } }'))[1]).toEqual({ __typename: type, maker: { name: 'Maker 2' } })
  })

  const JOIN = 'it: Product @resolve(at: "productId", from: "catalog.productsByIds")'

  it('reports a row\'s error at each of its places', async () => {
    const { run } = await setUp(JOIN)
    expect(errorsOf(await run('it { secret } again: it { hidden: secret }')))
      .toEqual(['reviews.1.again.hidden: Not the kettle.', 'reviews.1.it.secret: Not the kettle.'])
  })

  it('fails where its source is down, and nowhere else', async () => {
    const { run, catalog } = await setUp(JOIN)
    await catalog.close()
    const { data, errors } = await run('productId it { name }')
    expect(data.reviews).toEqual(REVIEWS.map(({ productId }) => ({ productId, it: null })))
    expect(errors.map(({ path }) => path)).toEqual([0, 1, 3].map(row => ['reviews', row, 'it']))
    expect(takeLogs()).toContain('could not be reached')
  })

  it('refuses rows that it cannot match', async () => {
    const { run } = await setUp('it: Product @resolve(at: "meta.productId", from: "catalog.existingProducts")')
    expect((await run('it { name }')).data.reviews).toEqual(REVIEWS.map(() => ({ it: null })))
    expect(takeLogs()).toContain('"existingProducts" answered 3 keys with 2 rows. Give `@resolve` a `matchBy`.')
  })

  it('sends no key that middleware has refused', async () => {
    const middleware = { 'Review.it': ({ parent }, next) => parent.productId === '2' ? null : next() }
    const { values, catalog } = await setUp(JOIN, { module: { middleware } })
    expect(await values('it { name }')).toEqual(names(['Teapot', null, null, 'Teapot']))
    expect(keysSentTo(catalog)).toEqual(['1'])
  })

  it('stays one call under a plugin that wraps every resolver', async () => {
    const { values, catalog } = await setUp(JOIN, { plugins: [useDelegation()] })
    expect(await values('it { name }')).toEqual(names(['Teapot', 'Kettle', null, 'Teapot']))
    expect(keysSentTo(catalog)).toEqual(['1,2'])
  })

  it('is absent from the public schema', async () => {
    const { send, url } = await setUp(JOIN, { server: { introspection: true } })
    const { text } = await send(`${url}/schema`)
    expect([text.includes('it: Product'), text.includes('@resolve')]).toEqual([true, false])
  })
})

it('joins afresh for each field of a mutation, and for each subscriber', async () => {
  let left = 10
  const shop = await serveSDL('type Item { left: Int buyer: String } type Query { items(ids: [ID!]!): [Item] }', {
    Query: { items: (_, { ids }, { request }) => ids.map(() => ({ left, buyer: request.headers.get('x-user') })) },
  })
  const event = { ordered: { itemId: 1 } }
  const orders = {
    typeDefs: `
      type Order { item: Item @resolve(at: "itemId", from: "shop.items") }
      type Mutation { take: Order }
      type Subscription { ordered: Order }`,
    resolvers: {
      Mutation: { take: () => left-- && event.ordered },
      Subscription: { ordered: { async* subscribe() { yield event } } },
    },
  }
  const documents = 'subscription Orders { ordered { item { buyer } } }'
  const sources = { shop: { ...shop, forwardHeaders: ['x-user'] } }
  const gateway = await startGateway({ sources, modules: { orders }, documents })

  expect((await gateway.ask('mutation { a: take { item { left } } b: take { item { left } } }')).body.data)
    .toEqual({ a: { item: { left: 9 } }, b: { item: { left: 8 } } })
  for (const buyer of ['ada', 'bob']) {
    const { next } = await subscribeTo(gateway, 'Orders', {}, { 'x-user': buyer })
    expect(await next()).toEqual({ data: { ordered: { item: { buyer } } } })
  }
})

it('leaves an app\'s own `@resolve` to the app', async () => {
  const own = { typeDefs: 'directive @resolve(with: String) on FIELD_DEFINITION type Query { it: Int @resolve(with: "x") }' }
  const modules = { own: { ...own, resolvers: { Query: { it: () => 1 } } } }
  const { ask } = await startGateway({ sources: { catalog: await serveCatalog() }, modules })
  expect((await ask('{ it }')).body).toEqual({ data: { it: 1 } })
})

describe.each([
  ['a local parent to a remote', createLocal, serveSDL],
  ['a remote parent to a local source', serveSDL, createLocal],
  ['a local parent to a local source', createLocal, createLocal],
])('an enum as the key from %s', (_, createShop, createChart) => {
  it('is converted, and matches its row', async () => {
    const SIZE = 'enum Size { SMALL LARGE }'
    const Size = { SMALL: 's', LARGE: 'l' }
    const shop = await createShop(`${SIZE} type Shirt { size: Size } type Query { shirt: Shirt }`, {
      Size,
      Query: { shirt: () => ({ size: 'l' }) },
    })
    const chart = await createChart(`${SIZE} type Fit { size: Size cm: Int } type Query { fits(sizes: [Size!]!): [Fit] }`, {
      Size,
      Query: { fits: (_, { sizes }) => sizes.map(size => ({ size, cm: size === 'l' ? 44 : 38 })) },
    })
    const typeDefs = 'extend type Shirt { fit: Fit @resolve(at: "size", from: "chart.fits", matchBy: "size") }'
    const { ask } = await startGateway({ sources: { shop, chart }, modules: { fits: { typeDefs } } })
    expect((await ask('{ shirt { fit { cm } } }')).body).toEqual({ data: { shirt: { fit: { cm: 44 } } } })
  })
})

it('keeps to a loader\'s `maxBatchSize` under `matchBy`', async () => {
  const batch = vi.fn(ids => ids.map(id => ({ id })))
  const typeDefs = 'type Note { id: ID } extend type Product { note: Note @resolve(at: "id", from: "notes", matchBy: "id") }'
  const modules = { notes: { typeDefs, loaders: { notes: { batch, maxBatchSize: 1 } } } }
  const { ask } = await startGateway({ sources: { catalog: await serveCatalog() }, modules })
  expect((await ask('{ products { note { id } } }')).body.data.products.map(({ note }) => note.id)).toEqual(['1', '2', '1'])
  expect(batch.mock.calls.map(([ids]) => ids)).toEqual([['1'], ['2']])
})

it('fails only the parents whose keys a non-null query field refuses', async () => {
  const shop = await serveSDL('type Item { id: ID } type Query { item(id: ID!): Item! }', {
    Query: { item: (_, { id }) => id > 7 ? fail(`No item ${id}.`) : { id } },
  })
  const orders = {
    typeDefs: 'type Order { item: Item @resolve(at: "itemId", from: "shop.item") } type Query { orders: [Order] }',
    resolvers: { Query: { orders: () => [1, 8, 2, 9, 3].map(itemId => ({ itemId })) } },
  }
  const { body } = await (await startGateway({ sources: { shop }, modules: { orders } })).ask('{ orders { item { id } } }')
  expect(body.data.orders.map(({ item }) => item?.id)).toEqual(['1', undefined, '2', undefined, '3'])
  expect(errorsOf(body)).toEqual(['orders.1.item: No item 8.', 'orders.3.item: No item 9.'])
})
