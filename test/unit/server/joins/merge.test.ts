import { FilterObjectFields, FilterRootFields, RenameObjectFields } from '@graphql-tools/wrap'
import { describe, expect, it, vi } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { startGateway, subscribeTo } from '../../../helpers/gateway'
import { byIds, errorsOf, keysSentTo, serveCatalog, serveSDL, serveStock, WAYS } from '../../../helpers/joins'

async function setUp({ entry = byIds('stockByIds'), transforms, stockTransforms, stockOptions, ...settings } = {}) {
  const [catalog, stock] = [await serveCatalog(), await serveStock()]
  const stitch = {
    catalog: { merge: { Product: byIds('productsByIds') }, transforms },
    stock: { merge: { Product: entry }, transforms: stockTransforms },
  }
  const sources = { catalog, stock: { ...stock, ...stockOptions } }
  const gateway = await startGateway({ sources, config: { stitch }, ...settings })
  return { ...gateway, catalog, stock, run: async (...args) => (await gateway.ask(...args)).body }
}

const column = (key, values) => ({ products: values.map(value => value === undefined ? null : { [key]: value }) })
const singleEntry = { fieldName: 'stockById', selectionSet: '{ id }', args: ({ id }) => ({ id }) }
const matchById = (rows, ids) => ids.map(id => rows.find(row => row?.id === id))

describe.each(WAYS)('types merged by %s', (_, transforms) => {
  it.each([
    ['a batched entry', byIds('stockByIds')],
    ['an entry for one record', singleEntry],
    ['`valuesFromResults`, with a key that is not selected', byIds('stockInAnyOrder', { valuesFromResults: matchById })],
    ['an async `key`', byIds('stockByIds', { key: async ({ id }) => id })],
  ])('take one call through %s', async (_, entry) => {
    const { run, stock } = await setUp({ entry, transforms })
    expect(await run('{ products { left } }')).toEqual({ data: column('left', [2, 4, 2]) })
    expect(stock.requests).toHaveLength(1)
  })

  it('fetch what a computed field needs', async () => {
    const entry = byIds('stockOfParcels', {
      key: ({ id, price }) => ({ id, price }),
      argsFromKeys: parcels => ({ parcels }),
      fields: { postage: { selectionSet: '{ price }', computed: true } },
    })
    const { run } = await setUp({ entry, transforms })
    expect(await run('{ products { postage } }')).toEqual({ data: column('postage', [1, 2, 1]) })
    expect(await run('{ stockById(id: 3) { postage } }')).toEqual({ data: { stockById: { postage: 3 } } })
  })

  it.each([
    ['batched', byIds('stockByIds')],
    ['single', singleEntry],
  ])('report a failed %s row wherever it appears', async (_, entry) => {
    const { run } = await setUp({ entry, transforms })
    const body = await run('{ products { shelf } again: product(id: 2) { place: shelf left } strict: products { bin name } }')
    expect(body.data).toMatchObject({
      ...column('shelf', ['shelf 1', null, 'shelf 1']),
      again: { place: null, left: 4 },
      strict: [{ name: 'Teapot' }, null, { name: 'Teapot' }],
    })
    expect(errorsOf(body)).toEqual(['again.place: No shelf.', 'products.1.shelf: No shelf.', 'strict.1.bin: No shelf.'])
  })

  it('lose only the fields of a source that is down', async () => {
    const { run, stock } = await setUp({ transforms })
    await stock.close()
    const { data, errors } = await run('{ products { name left } }')
    expect(data.products).toEqual(['Teapot', 'Kettle', 'Teapot'].map(name => ({ name, left: null })))
    expect(errors.map(({ path, extensions }) => [path, extensions.code]))
      .toEqual([0, 1, 2].map(row => [['products', row, 'left'], 'REMOTE_UNREACHABLE']))
    expect(takeLogs()).toContain('Remote "stock" could not be reached')
  })

  it('join afresh for each field of a mutation, and for each event', async () => {
    const gateway = await setUp({ transforms, documents: 'subscription Touched { touched { reads } }' })
    expect(await gateway.run('mutation { a: touch(id: 1) { reads } b: touch(id: 1) { reads } }'))
      .toEqual({ data: { a: { reads: 1 }, b: { reads: 2 } } })
    const { next } = await subscribeTo(gateway, 'Touched')
    expect([await next(), await next()]).toEqual([3, 4].map(reads => ({ data: { touched: { reads } } })))
  })

  it('give a module\'s resolver and its middleware a field of each source', async () => {
    const worth = { selectionSet: '{ price left }', resolve: ({ price, left }) => price * left }
    const middleware = { 'Product.worth': ({ parent }, next) => parent.left > 2 ? null : next() }
    const sums = { typeDefs: 'extend type Product { worth: Int }', resolvers: { Product: { worth } }, middleware }
    const { run } = await setUp({ transforms, modules: { sums } })
    expect(await run('{ products { worth } }')).toEqual({ data: column('worth', [20, null, 20]) })
  })

  it('merge through an interface', async () => {
    const { run } = await setUp({ transforms })
    expect(await run('{ a: node(id: 1) { id ... on Product { left } } b: node(id: "m1") { id ... on Product { left } } }'))
      .toEqual({ data: { a: { id: '1', left: 2 }, b: { id: 'm1' } } })
  })
})

describe('a fetch plan', () => {
  it('asks each source once for each level, with each key once', async () => {
    const { run, catalog, stock } = await setUp()
    await run('{ products { left } product(id: 2) { left } other: product(id: 3) { left } }')
    expect([catalog.requests.length, keysSentTo(stock)]).toEqual([1, ['1,2,3']])
  })

  it('sends the same document for other variables, and none for a field that is skipped', async () => {
    const { run, catalog, stock } = await setUp()
    const query = 'query One($id: ID!, $stock: Boolean!) { product(id: $id) { name left @include(if: $stock) } }'
    for (const [id, wanted] of [[1, true], [2, false], [3, true]]) await run(query, { id, stock: wanted })
    expect(keysSentTo(stock)).toEqual(['1', '3'])
    expect(catalog.requests[2].query).toBe(catalog.requests[0].query)
  })

  it('runs independent calls side by side', async () => {
    const { run, catalog, stock } = await setUp()
    const { promise: bothCalled, resolve } = Promise.withResolvers()
    for (const remote of [catalog, stock]) {
      remote.intercept = (_, __, next) => {
        if (catalog.requests.length && stock.requests.length) resolve()
        return bothCalled.then(next)
      }
    }
    expect(await run('{ product(id: 1) { left } stockById(id: 2) { name } }'))
      .toEqual({ data: { product: { left: 2 }, stockById: { name: 'Kettle' } } })
  })

  it('never takes an alias for a key', async () => {
    const { run } = await setUp()
    expect(await run('{ product(id: 1) { id: name left } }')).toEqual({ data: { product: { id: 'Teapot', left: 2 } } })
  })

  it('keeps to `maxBatchSize`', async () => {
    const { run, stock } = await setUp({ entry: byIds('stockByIds', { dataLoaderOptions: { maxBatchSize: 1 } }) })
    expect(await run('{ products { left } }')).toEqual({ data: column('left', [2, 4, 2]) })
    expect(Object.values(stock.requests[0].variables)).toEqual([['1'], ['2']])
  })

  it('refuses rows that cannot be matched to their keys', async () => {
    const body = await (await setUp({ entry: byIds('firstStock') })).run('{ products { left } }')
    expect(body.data).toEqual(column('left', [null, null, null]))
    expect(takeLogs()).toContain('"firstStock" answered 2 keys with 1 rows. Give its `merge` a `valuesFromResults`.')
  })

  it('calls through the remote\'s middleware, forwarded headers and retries', async () => {
    const onRequest = vi.fn(({ fetchOptions }) => void (fetchOptions.headers['x-key'] = 'secret'))
    const { run, stock } = await setUp({ stockOptions: { middleware: { onRequest }, forwardHeaders: ['x-user'], retry: 1 } })
    stock.intercept = (_, response, next) => stock.requests.length > 1 ? next() : response.writeHead(503).end()
    expect(await run('query Left { products { left } }', {}, { 'x-user': 'ada' })).toEqual({ data: column('left', [2, 4, 2]) })
    expect(stock.requests[1].headers).toMatchObject({ 'x-key': 'secret', 'x-user': 'ada' })
    expect(onRequest).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ operationName: 'Left' }))
  })

  it('cancels its call when the caller leaves', async () => {
    const { url, stock } = await setUp()
    const controller = new AbortController()
    const closed = new Promise((resolve) => {
      stock.intercept = (_, response) => {
        response.on('close', () => resolve(response.writableEnded))
        controller.abort()
      }
    })
    await fetch(`${url}?query={products{left}}`, { signal: controller.signal }).catch(() => {})
    expect(await closed).toBe(false)
  })

  it('uses an entry and a key that filters hide', async () => {
    const hideId = () => new FilterObjectFields((type, field) => type !== 'Product' || field !== 'id')
    const { run, stock } = await setUp({ stockTransforms: [new FilterRootFields(() => false), hideId()] })
    expect(await run('{ products { left } }')).toEqual({ data: column('left', [2, 4, 2]) })
    expect(keysSentTo(stock)).toEqual(['1,2'])
    expect((await run('{ stockById(id: 1) { left } }')).errors[0].message).toMatch(/Cannot query field/)
  })

  it('calls a source with another transform through it', async () => {
    const stockTransforms = [new RenameObjectFields((_, field) => field === 'left' ? 'inStock' : field)]
    const { run } = await setUp({ stockTransforms })
    expect(await run('{ products { inStock } }')).toEqual({ data: column('inStock', [2, 4, 2]) })
    expect(errorsOf(await run('{ products { shelf } }'))).toEqual(['products.1.shelf: No shelf.'])
  })

  it('speaks each source\'s own names under a `prefix`', async () => {
    const sources = { catalog: { ...await serveCatalog(), prefix: 'Shop' }, stock: { ...await serveStock(), prefix: 'Shop' } }
    const parcels = byIds('shopStockOfParcels', { key: ({ id }) => ({ id }), argsFromKeys: parcels => ({ parcels }) })
    const stitch = { catalog: { merge: { ShopProduct: byIds('shopProductsByIds') } }, stock: { merge: { ShopProduct: parcels } } }
    const { ask } = await startGateway({ sources, config: { stitch } })
    expect((await ask('{ shopNode(id: 1) { __typename ... on ShopProduct { left } } }')).body)
      .toEqual({ data: { shopNode: { __typename: 'ShopProduct', left: 2 } } })
  })
})

it('renews a module\'s loaders for each field of a mutation', async () => {
  let left = 10
  const stock = {
    typeDefs: 'type Item { left: Int } type Mutation { take: Item }',
    loaders: { left: ids => ids.map(() => left) },
    resolvers: {
      Mutation: { take: () => ({ id: left-- && 1 }) },
      Item: { left: ({ id }, _, { loaders }) => loaders.left.load(id) },
    },
  }
  const { ask } = await startGateway({ sources: { catalog: await serveCatalog() }, modules: { stock } })
  expect((await ask('mutation { a: take { left } b: take { left } }')).body.data).toEqual({ a: { left: 9 }, b: { left: 8 } })
})

describe.each(WAYS)('what graphql-tools merges is merged by %s', (_, transforms) => {
  it('an interface with different fields, and one by-key root field, in two sources', async () => {
    const part = field => serveSDL(`
      interface Thing { id: ID! ${field}: String }
      type Book implements Thing { id: ID! ${field}: String }
      type Query { book(id: ID!): Book ${field}Things: [Thing] }`, {
      Query: {
        book: (_, { id }) => ({ id, [field]: `${field} ${id}` }),
        [`${field}Things`]: () => [{ __typename: 'Book', id: '7', [field]: `${field} 7` }],
      },
    })
    const config = { merge: { Book: { ...singleEntry, fieldName: 'book' } }, transforms }
    const sources = { titles: await part('title'), covers: await part('cover') }
    const { ask } = await startGateway({ sources, config: { stitch: { titles: config, covers: config } } })
    expect((await ask('{ book(id: 1) { title cover } titleThings { title cover } }')).body).toEqual({
      data: { book: { title: 'title 1', cover: 'cover 1' }, titleThings: [{ title: 'title 7', cover: 'cover 7' }] },
    })
  })
})
