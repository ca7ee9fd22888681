import { FilterRootFields } from '@graphql-tools/wrap'
import { describe, expect, it } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { startGateway } from '../../../helpers/gateway'
import { byIds, serveCatalog, serveSDL, serveStock } from '../../../helpers/joins'

const CATALOG = { merge: { Product: byIds('productsByIds') } }

async function build(stitch, stockOptions) {
  const sources = { catalog: await serveCatalog(), stock: { ...await serveStock(), ...stockOptions } }
  return startGateway({ sources, config: { stitch } })
}

describe('the build names a wrong entry of `merge`', () => {
  it.each([
    [byIds('stockByIdz'), 'has `fieldName: \'stockByIdz\'`, but that source has no such query field. Did you mean "stockById"'],
    [byIds('stockById'), 'has `argsFromKeys`, but "stockById" returns one object. Use `args`.'],
    [byIds('stockByIds', { key: undefined }), 'has `argsFromKeys`, and so needs `key`.'],
    [{ fieldName: 'stockById', selectionSet: '{ id }' }, 'needs `args`, or `key` and `argsFromKeys`.'],
    [byIds(undefined), 'needs a `fieldName`'],
    [byIds('stockByIds', { selectionSet: '{ sku }' }), 'selects "Product.sku", which no source has.'],
    [byIds('stockByIds', { selectionSet: '{ maker }' }), 'selects "Product.maker" without any of its fields.'],
    [byIds('stockByIds', { selectionSet: 'id' }), 'has the `selectionSet` "id", which must look like "{ id }".'],
    [
      byIds('stockByIds', { fields: { postag: {} } }),
      'has `fields.postag`, which that source\'s type does not have. Did you mean "postage"?',
    ],
    [
      byIds('stockByIds', { fields: { postage: { computed: true } } }),
      'has the computed field "postage" without a `selectionSet`.',
    ],
    [
      { selectionSet: '{ id }' },
      'is missing, or has no `fieldName`. So "Product.left" fails on a "Product" that comes from source "catalog".',
    ],
    [byIds('stockByIds', { selectionSet: '{ shelf }' }), 'needs { shelf }, which cannot be had from "catalog".'],
  ])('%#: %j', async (Product, problem) => {
    await expect(build({ catalog: CATALOG, stock: { merge: { Product } } }))
      .rejects.toThrow(`\`stitch.stock.merge.Product\` ${problem}`)
  })

  it('for a source that owns fields of the type, and has none', async () => {
    await expect(build({ catalog: CATALOG })).rejects.toThrow('`stitch.stock.merge.Product` is missing')
  })

  it('for a type that the source lacks', async () => {
    await expect(build({ stock: { merge: { Prodcut: byIds('stockByIds') } } }))
      .rejects.toThrow('`stitch.stock.merge.Prodcut` names no type of that source. Did you mean "Product"?')
  })

  it('for a source with `mount: false`', async () => {
    await expect(build({ catalog: CATALOG, stock: { merge: { Product: byIds('stockByIds') } } }, { mount: false }))
      .rejects.toThrow('`stitch.stock.merge.Product` cannot merge, since that source has `mount: false`.')
  })
})

it('warns of a merge that goes one way, and fails the field that is out of reach', async () => {
  const stock = await serveSDL('type Product { id: ID! left: Int } type Query { stock(ids: [ID!]!): [Product] }', {
    Query: { stock: (_, { ids }) => ids.map(id => ({ id, left: 1 })) },
  })
  const config = { stitch: { stock: { merge: { Product: byIds('stock') } } } }
  const { ask, app } = await startGateway({ sources: { catalog: await serveCatalog(), stock }, config })
  expect(app.described.warnings).toEqual([expect.stringContaining('`stitch.catalog.merge.Product` is missing')])
  expect((await ask('{ product(id: 1) { left } }')).body).toEqual({ data: { product: { left: 1 } } })
  expect((await ask('{ stock(ids: [1]) { name left } }')).body.data).toEqual({ stock: [{ name: null, left: 1 }] })
  expect(takeLogs()).toContain('No `merge` leads from the "Product" of source "stock" to its field "name"')
})

it('warns of a `@resolve` to the hidden entry of such a merge', async () => {
  const stitch = { stock: { merge: { Product: byIds('stockByIds') }, transforms: [new FilterRootFields(() => false)] } }
  const typeDefs = 'extend type Maker { product: Product @resolve(at: "id", from: "stock.stockByIds") }'
  const sources = { catalog: await serveCatalog(), stock: await serveStock() }
  const { app } = await startGateway({ sources, modules: { joins: { typeDefs } }, config: { stitch } })
  expect(app.described.warnings).toEqual([expect.stringContaining('`stitch.catalog.merge.Product` is missing')])
})

it.each([
  ['input Filter { a: Int }', 'input Filter { b: Int }', 'If they are one type, define it alike in both'],
  ['type Page { a: Int }', 'type Page { b: Int }', 'If they are parts of one type, give "Page" a `merge`'],
  [
    'interface Has { a: Int } type One implements Has { a: Int }',
    'interface Has { b: Int } type Two implements Has { b: Int }',
    'They cannot merge, since no source gives "One" the field "b".',
  ],
])('gives advice that fits a clash of %s', async (first, second, advice) => {
  const part = (name, more) => serveSDL(`type Item { id: ID! } type Query { ${name}(ids: [ID!]!): [Item] } ${more}`)
  const stitch = { a: { merge: { Item: byIds('a') } }, b: { merge: { Item: byIds('b') } } }
  await expect(startGateway({ sources: { a: await part('a', first), b: await part('b', second) }, config: { stitch } }))
    .rejects.toThrow(advice)
  // graphql-tools warns of the input's fields too.
  takeLogs()
})
