import { stitchingDirectives } from '@graphql-tools/stitching-directives'
import { expect, it } from 'vitest'
import { startGateway } from '../../../helpers/gateway'
import { keysSentTo, serveSDL } from '../../../helpers/joins'

const { allStitchingDirectivesTypeDefs: DIRECTIVES } = stitchingDirectives()

async function setUp(keyField = 'id') {
  const product = id => ({ id, name: `product ${id}`, price: id * 10 })
  const catalog = await serveSDL(`${DIRECTIVES}
    "The canonical one."
    type Product @key(selectionSet: "{ id }") @canonical { id: ID! name: String price: Int }
    type Query { top: [Product] products(ids: [ID!]!): [Product]! @merge(keyField: "${keyField}") _sdl: String }`, {
    Query: { top: () => ['1', '2'].map(product), products: (_, { ids }) => ids.map(product) },
  })
  const postage = await serveSDL(`${DIRECTIVES}
    scalar _Key
    "Another."
    type Product @key(selectionSet: "{ id }") { id: ID! postage: Int @computed(selectionSet: "{ price }") }
    type Query { cheapest: Product _products(keys: [_Key!]!): [Product]! @merge _sdl: String }`, {
    Product: { postage: ({ price }) => price / 10 },
    Query: { cheapest: () => ({ id: '3' }), _products: (_, { keys }) => keys },
  })
  return { ...await startGateway({ sources: { catalog, postage }, server: { introspection: true } }), catalog, postage }
}

it('merges by `@key`, `@merge` and `@computed`', async () => {
  const { ask, catalog, postage } = await setUp()
  expect((await ask('{ top { postage } }')).body).toEqual({ data: { top: [{ postage: 1 }, { postage: 2 }] } })
  expect(postage.requests).toHaveLength(1)
  expect((await ask('{ cheapest { name postage } }')).body).toEqual({ data: { cheapest: { name: 'product 3', postage: 3 } } })
  expect(keysSentTo(catalog).at(-1)).toBe('3')
})

it('shows the canonical definition, and not `_sdl`', async () => {
  const { send, url } = await setUp()
  const { text } = await send(`${url}/schema`)
  expect(text).toContain('The canonical one.')
  expect(text).not.toMatch(/Another|_sdl/)
})

it('fails the build for a directive that is wrong', async () => {
  await expect(setUp('not a name')).rejects.toThrow('The stitching directives of source "catalog" are wrong: ')
})
