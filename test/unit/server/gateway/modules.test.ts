import { RenameRootFields, RenameTypes } from '@graphql-tools/wrap'
import { GraphQLError, GraphQLScalarType } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { batchDelegateGraphQL, delegateGraphQL } from '../../../../src/runtime/server/gateway/modules/delegate'
import { takeLogs } from '../../../helpers/console'
import { planOf, ROUTES, startGateway, subscribeTo } from '../../../helpers/gateway'
import { serveRemote, sleep } from '../../../helpers/servers'

const range = length => Array.from({ length }, (_, index) => String(index + 1))
const product = id => ({ id, name: `Product ${id}`, price: id * 10 })
const serveShop = () => serveRemote(createSchema({
  typeDefs: 'type Product { id: ID! name: String! price: Int! } type Query { products(first: Int! = 2): [Product!]! byIds(ids: [ID!]!): [Product]! }',
  resolvers: { Query: { products: (_, { first }) => range(first).map(product), byIds: (_, { ids }) => ids.map(product) } },
}))
const local = () => createSchema({
  typeDefs: 'scalar Day type User { name: String! born: Day } type Query { me: User! }',
  resolvers: {
    Day: new GraphQLScalarType({ name: 'Day', serialize: date => date.toISOString().slice(0, 10), parseValue: text => new Date(text) }),
    User: { name: ({ first }) => first },
    Query: { me: () => ({ first: 'Ada', secretId: 7, born: new Date(0) }) },
  },
})

const reviews = (batches = []) => ({
  typeDefs: `
    type Review { stars: Int! product: Product }
    extend type Product { reviews: [Review!]! label: String! }
    extend type User { reviews: [Review!]! }
    type Query { reviews(first: Int! = 1): [Review!]! }`,
  loaders: { reviewsOf: ids => batches.push(ids) && ids.map(id => [{ stars: Number(id), productId: id }]) },
  resolvers: {
    Query: { reviews: (_, { first }) => range(first).map(id => ({ stars: 5, productId: id })) },
    User: { reviews: ({ secretId }) => [{ stars: secretId, productId: '3' }] },
    Product: {
      reviews: { selectionSet: '{ id }', resolve: ({ id }, _, { loaders }) => loaders.reviewsOf.load(id) },
      label: { selectionSet: '{ name price }', resolve: ({ name, price }) => `${name} at ${price}` },
    },
    Review: {
      product: ({ productId: key }, _, context, info) => batchDelegateGraphQL({ schema: context.schemas.shop, fieldName: 'byIds', key, argsFromKeys: ids => ({ ids }), context, info }),
    },
  },
})

describe.each(ROUTES.flatMap(route => [[route, []], [route, [{}]]]))('modules at the %s route, with plugins %j', (route, plugins) => {
  async function setUp(query, { shop: options, config, sources, ...settings }) {
    const shop = await serveShop()
    const gateway = await startGateway({ sources: { local: local(), shop: { ...shop, ...options }, ...sources }, documents: `query It ${query}`, config: { plugins, ...config }, ...settings })
    return { ...gateway, shop, run: async headers => (await gateway.routes[route]('It', {}, headers)).body }
  }

  it('extend remote and local types, with the parent that each needs', async () => {
    const batches = []
    const { run } = await setUp('{ products { a: label reviews { stars } } me { n: name reviews { stars product { name } } } }', { modules: { reviews: reviews(batches) } })
    for (const _ of [1, 2]) {
      expect(await run()).toEqual({ data: {
        products: [{ a: 'Product 1 at 10', reviews: [{ stars: 1 }] }, { a: 'Product 2 at 20', reviews: [{ stars: 2 }] }],
        me: { n: 'Ada', reviews: [{ stars: 7, product: { name: 'Product 3' } }] },
      } })
    }
    expect(batches).toEqual([['1', '2'], ['1', '2']])
  })

  it('join a list of 100 with one upstream call', async () => {
    const { run, shop } = await setUp('{ reviews(first: 100) { product { price } } }', { modules: { reviews: reviews() } })
    expect([(await run()).data.reviews.map(({ product }) => product.price), shop.requests.length]).toEqual([range(100).map(id => id * 10), 1])
  })

  it('merge types across sources, with one upstream call for each', async () => {
    const stock = await serveRemote(createSchema({
      typeDefs: 'type Product { id: ID! stock: Int } type Query { stockOf(ids: [ID!]!): [Product]! }',
      resolvers: { Query: { stockOf: (_, { ids }) => ids.map(id => ({ id, stock: Number(id) })) } },
    }))
    const by = fieldName => ({ merge: { Product: { selectionSet: '{ id }', fieldName, key: ({ id }) => id, argsFromKeys: ids => ({ ids }) } } })
    const { run, shop } = await setUp('{ products(first: 100) { name stock } }', { sources: { stock }, config: { stitch: { shop: by('byIds'), stock: by('stockOf') } } })
    expect([(await run()).data.products.at(-1), shop.requests.length, stock.requests.length]).toEqual([{ name: 'Product 100', stock: 100 }, 1, 1])
  })

  it('apply a source\'s transforms', async () => {
    const transforms = [new RenameTypes(name => `Shop${name}`), new RenameRootFields((_, name) => `shop_${name}`)]
    const { run, ask } = await setUp('{ shop_products(first: 1) { __typename } }', { config: { stitch: { shop: { transforms } } } })
    expect([await run(), (await ask('{ products { id } }')).status]).toEqual([{ data: { shop_products: [{ __typename: 'ShopProduct' }] } }, 400])
  })

  it('run middleware in order, also where the operation could be forwarded', async () => {
    const guard = ({ context }, next) => context.event.headers.has('authorization') ? next() : Promise.reject(new GraphQLError('Sign in'))
    const modules = {
      a: { middleware: { 'Product.price': [guard, async (_, next) => await next() + 1], 'Query.prod*': (call, next) => (call.args.first = 1, next()) } },
      b: { middleware: { 'Product.price': async (_, next) => await next() * 2 } },
    }
    const { run } = await setUp('{ products(first: 5) { price } }', { modules })
    expect([(await run()).errors[0].message, await run({ authorization: 'ada' })]).toEqual(['Sign in', { data: { products: [{ price: 21 }] } }])
  })

  it('run the middleware of a resolver file, and a bare list around the module\'s own fields', async () => {
    const mark = text => async (_, next) => await next() + text
    const files = [
      { type: 'Product', field: 'tag', exports: { default: () => 'tag', middleware: [mark(' of field')] } },
      { type: 'User', exports: { default: { nick: () => 'nick' }, middleware: mark(' of type') } },
    ]
    const modules = { tags: { typeDefs: 'extend type Product { tag: String } extend type User { nick: String }', middleware: [mark(' of module')], files } }
    expect(await (await setUp('{ products(first: 1) { name tag } me { name nick } }', { modules })).run()).toEqual({ data: {
      products: [{ name: 'Product 1', tag: 'tag of field of module' }],
      me: { name: 'Ada of type', nick: 'nick of type of module' },
    } })
  })

  it('apply a transform of the whole schema, also where the operation could be forwarded', async () => {
    const shout = (schema) => {
      const field = schema.getType('Product').getFields().name
      const { resolve } = field
      field.resolve = (...args) => resolve(...args).toUpperCase()
      return schema
    }
    expect(await (await setUp('{ products(first: 1) { name } }', { modules: { loud: { transforms: [shout] } } })).run()).toEqual({ data: { products: [{ name: 'PRODUCT 1' }] } })
  })

  it('override a resolver of a source', async () => {
    const modules = { fix: { resolvers: { User: { name: () => 'Grace' }, Product: { name: { selectionSet: '{ id }', resolve: ({ id }) => `#${id}` } } } } }
    expect(await (await setUp('{ me { name } products(first: 1) { name } }', { modules })).run()).toEqual({ data: { me: { name: 'Grace' }, products: [{ name: '#1' }] } })
  })

  it('reach unmounted and local sources, which stay out of the public schema', async () => {
    const to = (source, fieldName) => (_, __, context, info) => delegateGraphQL({ schema: context.schemas[source], fieldName, context, info })
    const modules = {
      vault: { mount: false, typeDefs: 'type Gem { carats: Int } type Query { gem: Gem }', resolvers: { Query: { gem: () => ({ weight: 3 }) }, Gem: { carats: ({ weight }) => weight } } },
      front: { typeDefs: 'extend type Query { featured: [Product!]! jewel: Gem again: User }', resolvers: { Query: { featured: to('shop', 'products'), jewel: to('vault', 'gem'), again: to('local', 'me') } } },
    }
    const { run, ask } = await setUp('{ featured { n: name } jewel { c: carats } again { n: name b: born } }', { modules, shop: { mount: false }, server: { introspection: true } })
    for (let round = 0; round < 4; round++) {
      expect(await run()).toEqual({ data: { featured: [{ n: 'Product 1' }, { n: 'Product 2' }], jewel: { c: 3 }, again: { n: 'Ada', b: '1970-01-01' } } })
    }
    expect((await ask('{ __type(name: "Query") { fields { name } } }')).body.data.__type.fields.map(({ name }) => name).sort()).toEqual(['again', 'featured', 'jewel', 'me'])
  })

  it('become a source of their own for transforms of @graphql-tools/wrap', async () => {
    const modules = { old: { typeDefs: 'type Query { ping: String }', resolvers: { Query: { ping: () => 'pong' } }, transforms: [new RenameRootFields((_, name) => `old_${name}`)] } }
    expect(await (await setUp('{ old_ping }', { modules })).run()).toEqual({ data: { old_ping: 'pong' } })
  })

  it('start, add to the context and stop in dependency order', async () => {
    const log = []
    const module = (name, dependencies) => ({
      dependencies,
      context: async ({ trail }) => ({ trail: `${trail} ${name}` }),
      onStartup: () => sleep(20).then(() => log.push(`start ${name}`)),
      onShutdown: () => log.push(`stop ${name}`),
    })
    const modules = { top: { ...module('top', ['base']), typeDefs: 'type Query { trail: String }', resolvers: { Query: { trail: (_, __, { trail }) => log.push('request') && trail } } }, base: module('base') }
    const { run, app } = await setUp('{ trail }', { modules, createContext: () => ({ trail: 'app' }) })
    expect(await run()).toEqual({ data: { trail: 'app base top' } })
    await app.stop()
    expect(log).toEqual(['start base', 'start top', 'request', 'stop top', 'stop base'])
  })

  it('are mocked with stable values and no network', async () => {
    const settings = { isMocked: true, modules: { reviews: { ...reviews(), mocks: { Review: () => ({ stars: 4 }) } } } }
    const [a, b] = [await setUp('{ me { born } products { id name reviews { stars } } }', settings), await setUp('{ me { born } products { id name reviews { stars } } }', settings)]
    const first = await a.run()
    expect([await a.run(), await b.run(), a.shop.requests]).toEqual([first, first, []])
    expect(first.data.products[0]).toMatchObject({ name: expect.any(String), reviews: [{ stars: 4 }, { stars: 4 }] })
    expect(takeLogs()).toContain('every answer is made up')
  })
})

describe('planning with modules', () => {
  it.each([
    ['{ me { name } }', 'local'],
    ['{ products { name } }', 'shop'],
    ['{ reviews { stars } }', 'gateway'],
    ['{ me { reviews { stars } } }', 'gateway'],
    ['{ reviews { stars } products { name } }', 'gateway + shop'],
    ['{ reviews { product { name } } }', 'gateway'],
    ['{ products { label } }', 'gateway'],
    ['{ products { price } }', 'gateway'],
  ])('gives %s to %s', async (query, expected) => {
    const modules = { reviews: reviews(), guard: { middleware: { 'Product.price': (_, next) => next() } } }
    const { app, ask } = await startGateway({ sources: { local: local(), shop: await serveShop() }, modules })
    expect([planOf(app, query), (await ask(query)).body.errors]).toEqual([expected, undefined])
  })

  it('compiles an operation on modules and local sources', async () => {
    const isCompiled = () => new Error('here').stack.includes('compiledSelection')
    const modules = { a: { typeDefs: 'extend type User { isCompiled: Boolean }', resolvers: { User: { isCompiled } } } }
    const { ask } = await startGateway({ sources: { local: local(), shop: await serveShop() }, modules })
    const askMe = async () => (await ask('{ me { name born isCompiled } }')).body.data.me
    expect(await askMe()).toEqual({ name: 'Ada', born: '1970-01-01', isCompiled: false })
    expect(await askMe()).toEqual({ name: 'Ada', born: '1970-01-01', isCompiled: true })
  })
})

it.each([[[]], [[{}]]])('makes loaders anew for each event of a subscription, with plugins %j', async (plugins) => {
  let loads = 0
  const live = {
    typeDefs: 'type Query { a: Int } type Subscription { loaded: [Int] }',
    loaders: { count: { batch: keys => keys.map(() => ++loads), maxBatchSize: 5 } },
    resolvers: { Subscription: { loaded: { async* subscribe() { yield* [1, 2] }, resolve: (_, __, { loaders }) => [loaders.count.load(1), loaders.count.load(1)] } } },
  }
  const { next } = await subscribeTo(await startGateway({ sources: {}, modules: { live }, documents: 'subscription It { loaded }', config: { plugins } }), 'It')
  expect([await next(), await next()]).toEqual([{ data: { loaded: [1, 1] } }, { data: { loaded: [2, 2] } }])
})

it('fails a remote\'s nested field whose arguments middleware changes too late', async () => {
  const blog = await serveRemote(createSchema({
    typeDefs: 'type User { posts(drafts: Boolean): [String] } type Query { me: User }',
    resolvers: { Query: { me: () => ({ posts: ({ drafts }) => drafts ? ['draft'] : ['post'] }) } },
  }))
  const noDrafts = (call, next) => (call.args.drafts = false, next())
  const { ask } = await startGateway({ sources: { blog }, modules: { guards: { middleware: { 'User.posts': noDrafts } } } })

  expect((await ask('{ me { posts(drafts: false) } }')).body).toEqual({ data: { me: { posts: ['post'] } } })
  expect((await ask('{ me { posts(drafts: true) } }')).body.data).toEqual({ me: { posts: null } })
  expect(takeLogs()).toContain('Middleware changed the arguments of "User.posts" after its source had answered')
})

describe('middleware that reads a remote\'s parent', () => {
  const unlessSecond = ({ parent }, next) => parent.id === '2' ? 0 : next()
  const PRICES = { products: [{ price: 10 }, { price: 0 }] }
  const serve = async module => startGateway({ sources: { shop: await serveShop() }, modules: { guards: module } })

  it.each(['price', 'price id: name'])('fails where { %s } has not fetched the field', async (selection) => {
    const { ask } = await serve({ middleware: { 'Product.price': unlessSecond } })
    expect((await ask(`{ products { ${selection} } }`)).body.data).toBeNull()
    expect(takeLogs()).toContain('read "id", which its parent does not hold. Give the field a resolver with `selectionSet: \'{ id }\'`')
  })

  it('gets what the operation or a `selectionSet` has fetched', async () => {
    const middleware = { 'Product.price': unlessSecond }
    expect((await (await serve({ middleware })).ask('{ id: __typename products { id price } }')).body.data).toMatchObject(PRICES)
    const resolvers = { Product: { price: { selectionSet: '{ price id }', resolve: ({ price }) => price } } }
    expect((await (await serve({ middleware, resolvers })).ask('{ products { price } }')).body.data).toEqual(PRICES)
  })

  it('may look for any field if it is for every type', async () => {
    const { ask } = await serve({ middleware: { '*': ({ parent }, next) => parent?.id ? null : next() } })
    expect((await ask('{ products(first: 1) { price } }')).body).toEqual({ data: { products: [{ price: 10 }] } })
  })
})

it('answers a module\'s field that is all that is selected of a remote\'s type', async () => {
  const badges = { typeDefs: 'extend type Product { badge: String }', resolvers: { Product: { badge: () => 'new' } } }
  const { ask } = await startGateway({ sources: { shop: await serveShop() }, modules: { badges } })
  expect((await ask('{ products(first: 1) { badge } }')).body).toEqual({ data: { products: [{ badge: 'new' }] } })
})
