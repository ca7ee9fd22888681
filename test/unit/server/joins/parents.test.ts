// What resolvers and middleware get of a source's objects, and what becomes of those that they hand on.
import { FilterObjectFields } from '@graphql-tools/wrap'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { startGateway } from '../../../helpers/gateway'
import { byIds, serveCatalog, serveSDL, serveStock } from '../../../helpers/joins'

async function dataOf(query, module, sources = {}, config = {}) {
  const { ask } = await startGateway({ sources: { catalog: await serveCatalog(), ...sources }, modules: { module }, config })
  const { data, errors } = (await ask(query)).body
  expect(errors).toBeUndefined()
  return data
}

const extending = (field, selectionSet, resolve) =>
  ({ typeDefs: `extend type Product { it: ${field} }`, resolvers: { Product: { it: { selectionSet, resolve } } } })

describe('a copy that middleware has changed', () => {
  it.each([
    ['redacted', product => ({ ...product, secret: 'redacted' })],
    [null, ({ secret, ...rest }) => rest],
  ])('gives %s under an alias too', async (shown, change) => {
    const middleware = { 'Query.product': async (_, next) => change(await next()) }
    expect(await dataOf('{ product(id: 1) { alias: secret } }', { middleware })).toEqual({ product: { alias: shown } })
  })

  it.each([
    ['a copy', review => ({ ...review, productId: '2' })],
    ['the object itself', review => Object.assign(review, { productId: '2' })],
  ])('is joined by its new key, as %s', async (_, change) => {
    const blog = await serveSDL('type Review { productId: ID } type Query { review: Review }', {
      Query: { review: () => ({ productId: '1' }) },
    })
    const module = {
      typeDefs: 'extend type Review { product: Product @resolve(at: "productId", from: "catalog.productsByIds") }',
      middleware: { 'Query.review': async (_, next) => change(await next()) },
    }
    expect(await dataOf('{ review { product { name } } }', module, { blog })).toEqual({ review: { product: { name: 'Kettle' } } })
  })
})

it.each([
  ['a copy of its parent', '{ name }', parent => ({ ...parent }), 'T'],
  ['an object in its parent', '{ maker { name } }', ({ maker }) => maker, 'M'],
])('runs a local type\'s resolvers where a resolver gives %s', async (_, selectionSet, resolve, name) => {
  const labels = createSchema({
    typeDefs: 'type Label { name: String } type Query { label: Label }',
    resolvers: { Label: { name: ({ name }) => name[0] } },
  })
  expect(await dataOf('{ product(id: 1) { it { name } } }', extending('Label', selectionSet, resolve), { labels }))
    .toEqual({ product: { it: { name } } })
})

it('joins again below an object that a resolver has moved', async () => {
  const blog = await serveSDL('type Review { productId: ID } type Page { reviews: [Review] } type Query { page: Page }', {
    Query: { page: () => ({ reviews: [{ productId: 1 }] }) },
  })
  const module = {
    typeDefs: `
      extend type Review { product: Product @resolve(at: "productId", from: "catalog.productsByIds") }
      extend type Page { top: Review }`,
    resolvers: { Page: { top: { selectionSet: '{ reviews { productId } }', resolve: ({ reviews }) => reviews[0] } } },
  }
  const { page } = await dataOf('{ page { reviews { product { name } } top { product { price } } } }', module, { blog })
  expect(page.top).toEqual({ product: { price: 10 } })
})

it('hands a resolver the error of a field that it has asked for', async () => {
  const module = extending('String', '{ name secret }', ({ name, secret }) => secret instanceof Error ? name : secret)
  expect(await dataOf('{ products { it } }', module)).toEqual({ products: ['open', 'Kettle', 'open'].map(it => ({ it })) })
})

describe('on a merged type', () => {
  const stitch = { catalog: { merge: { Product: byIds('productsByIds') } }, stock: { merge: { Product: byIds('stockByIds') } } }
  const mergedData = async (query, module) => dataOf(query, module, { stock: await serveStock() }, { stitch })

  it('a resolver and middleware get the key without asking', async () => {
    const middleware = { 'Product.price': ({ parent }, next) => parent.id === '1' ? next() : null }
    expect(await mergedData('{ product(id: 1) { price } }', { middleware })).toEqual({ product: { price: 10 } })
    expect(await mergedData('{ product(id: 1) { it } }', extending('String', undefined, ({ id }) => `/p/${id}`)))
      .toEqual({ product: { it: '/p/1' } })
  })

  it.each([
    ['a key alone', ({ id }) => ({ id })],
    ['a copy', product => ({ ...product })],
    ['its parent', product => product],
  ])('a resolver may give %s', async (_, resolve) => {
    expect(await mergedData('{ product(id: 1) { it { left cost: price } } }', extending('Product', '{ id }', resolve)))
      .toEqual({ product: { it: { left: 2, cost: 10 } } })
  })

  it('an alias may have the name of a hidden key', async () => {
    const part = (name, field) => serveSDL(`type Item { sku: ID! ${field}: Int } type Query { ${name}(ids: [ID!]!): [Item] }`, {
      Query: { [name]: (_, { ids }) => ids.map(sku => ({ sku, [field]: 4 })) },
    })
    const valuesFromResults = (rows, keys) => keys.map(key => rows.find(({ sku }) => sku === key))
    const bySku = name => ({
      merge: { Item: byIds(name, { selectionSet: '{ sku }', key: ({ sku }) => sku, valuesFromResults }) },
      transforms: [new FilterObjectFields((_, field) => field !== 'sku')],
    })
    const sources = { a: await part('a', 'size'), b: await part('b', 'left') }
    expect(await dataOf('{ a(ids: [1]) { sku: left } }', {}, sources, { stitch: { a: bySku('a'), b: bySku('b') } }))
      .toEqual({ a: [{ sku: 4 }] })
  })
})

describe('`@resolve` reads a local field through its resolver', () => {
  const lines = {
    typeDefs: `
      type Note { id: ID text: String }
      type Line {
        productId: ID
        product: Product @resolve(at: "productId", from: "catalog.product")
        name: String @resolve(at: "product.name")
        maker: Maker @resolve(at: "product.maker")
        note: Note @resolve(at: "productId", from: "notes", matchBy: "id")
      }
      type Query { lines: [Line] }`,
    resolvers: {
      Query: { lines: () => [{ product_id: '1' }, { productId: '1', replacedBy: '2' }] },
      Line: { productId: async line => line.replacedBy ?? line.product_id },
      Note: { id: ({ note_id }) => note_id },
    },
    loaders: { notes: () => [{ note_id: '2', text: 'two' }, { note_id: '1', text: 'one' }] },
  }

  it.each([
    ['for `at`', 'it: product { id }', [{ id: '1' }, { id: '2' }]],
    ['for `matchBy`', 'it: note { text }', [{ text: 'one' }, { text: 'two' }]],
    ['through another join, to a leaf', 'it: name', ['Teapot', 'Kettle']],
    ['through another join, to an object', 'it: maker { called: name }', [{ called: 'Maker 1' }, { called: 'Maker 2' }]],
  ])('%s', async (_, selection, values) => {
    expect(await dataOf(`{ lines { ${selection} } }`, lines)).toEqual({ lines: values.map(it => ({ it })) })
  })
})

describe('graphql-tools never joins by what the caller has put in the place of a key', () => {
  it.each([
    ['a merge', '{ product(id: 1) { id: reads postage } }', 'id'],
    ['a computed field', '{ product(id: 1) { price: left postage } }', 'price'],
    ['a resolver', '{ product(id: 1) { left: reads it } }', 'left'],
    ['a resolver, with other arguments', '{ product(id: 1) { name(upper: true) it } }', 'name'],
  ])('for %s', async (_, query, key) => {
    const parcels = byIds('stockOfParcels', {
      key: ({ id, price }) => ({ id, price }),
      argsFromKeys: parcels => ({ parcels }),
      fields: { postage: { selectionSet: '{ price }', computed: true } },
    })
    const stitch = {
      catalog: { merge: { Product: byIds('productsByIds') }, transforms: [{}] },
      stock: { merge: { Product: parcels } },
    }
    const module = extending('String', key === 'name' ? '{ name }' : '{ left }', parent => `${parent[key]}`)
    const sources = { catalog: await serveCatalog(), stock: await serveStock() }
    const { data, errors } = (await (await startGateway({ sources, modules: { module }, config: { stitch } })).ask(query)).body
    expect(data.product?.it ?? data.product?.postage ?? null).toBeNull()
    expect(errors[0].message).toMatch(new RegExp(`^(A join needs "Product.${key}"|Fields "${key}" conflict)`))
  })
})
