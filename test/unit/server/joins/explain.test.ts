import { parse } from 'graphql'
import { expect, it } from 'vitest'
import { explain } from '../../../../src/runtime/server/gateway/fetch/explain'
import { startGateway } from '../../../helpers/gateway'
import { byIds, serveCatalog, serveStock } from '../../../helpers/joins'

async function explainWith(catalogTransforms, text) {
  const stitch = {
    catalog: { merge: { Product: byIds('productsByIds') }, transforms: catalogTransforms },
    stock: { merge: { Product: byIds('stockByIds') } },
  }
  const reviews = {
    typeDefs: `
      type Review { product: Product @resolve(at: "productId", from: "catalog.productsByIds") maker: Maker }
      type Query { reviews: [Review] }`,
    resolvers: { Query: { reviews: () => [] }, Review: { maker: () => null } },
  }
  const sources = { catalog: await serveCatalog(), stock: await serveStock() }
  const { app } = await startGateway({ sources, modules: { reviews }, config: { stitch } })
  return explain(await app.gateway.schema(), parse(text)).map(({ field, way, detail }) => `${field} by ${way}: ${detail}`)
}

it('tells the calls of each plan, and which fields a resolver fetches', async () => {
  expect(await explainWith(undefined, '{ products { left } reviews { product { left } maker { name } } }')).toEqual([
    'products by fetch plan: catalog.products, then stock.stockByIds',
    'reviews.product by fetch plan: catalog.productsByIds, then stock.stockByIds',
    'reviews.maker by resolver: what it delegates by hand goes through graphql-tools',
  ])
})

it('tells why a field is left to graphql-tools', async () => {
  expect(await explainWith([{}], '{ products { left } stockById(id: 1) { name } }')).toEqual([
    'products by graphql-tools: since "catalog" has transforms',
    'stockById by fetch plan: stock.stockById, then catalog.productsByIds (through its transforms, by graphql-tools)',
  ])
})
