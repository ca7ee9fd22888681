import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { built, startBuilt } from '../helpers/apps'
import { read, ROOT } from '../helpers/files'
import { serveSDL } from '../helpers/joins'
import { composeSupergraph, serveSubgraph } from '../helpers/split-services'

const FIXTURE = join(ROOT, 'test/fixtures/joins')

it('renders a page from stitching directives, a filter, `@resolve` and a supergraph, with one call each', async () => {
  const names = await serveSubgraph('type User @key(fields: "id") { id: ID! name: String } type Query { user(id: ID!): User }', {
    Query: { user: (_, { id }) => ({ id, name: `seller ${id}` }) },
  })
  const starsOf = ({ id }) => ({ stars: Number(id) })
  const ratings = await serveSubgraph('type User @key(fields: "id") { id: ID! stars: Int }', {}, starsOf)
  const catalog = await serveSDL(read(FIXTURE, 'server/catalog.graphql'), {
    Query: { products: () => [{ id: 1, name: 'teapots', sellerId: 4 }, { id: 2, name: 'mugs', sellerId: 5 }] },
  })
  const stock = await serveSDL(read(FIXTURE, 'server/stock.graphql'), {
    Query: { stockByIds: (_, { ids }) => ids.map(id => ({ id, left: id * 10 })) },
  })

  // One subgraph is at the file's URL, and the other at that of a variable.
  const supergraph = composeSupergraph({
    'user-names': { sdl: names.sdl, url: '' },
    'ratings': { sdl: ratings.sdl, url: ratings.remote.url },
  })
  const app = await startBuilt(await built('joins', 'joins', { 'supergraph.graphql': supergraph }), {
    env: {
      NUXT_GRAPHQL_SCHEMAS_PEOPLE_SUBGRAPHS_USER_NAMES_URL: names.remote.url,
      NUXT_GRAPHQL_SCHEMAS_PEOPLE_SUBGRAPHS_USER_NAMES_HEADERS_X_KEY: 'SECRET',
      NUXT_GRAPHQL_SCHEMAS_CATALOG_URL: catalog.url,
      NUXT_GRAPHQL_SCHEMAS_STOCK_URL: stock.url,
    },
  })
  onTestFinished(() => app.stop())

  const page = await (await fetch(app.url)).text()
  expect(page).toContain('<p>10 teapots from seller 4, 4 stars</p><p>20 mugs from seller 5, 5 stars</p>')
  expect([page.includes('SECRET'), names.remote.requests[0].headers['x-key']]).toEqual([false, 'SECRET'])
  expect([catalog, stock, names.remote, ratings.remote].map(({ requests }) => requests.length)).toEqual([1, 1, 1, 1])
  // A plan names its variables so. The filter was known for one, although the bundler has had a hand in its class.
  expect(stock.requests[0].variables).toEqual({ _v0_ids: ['1', '2'] })
})
