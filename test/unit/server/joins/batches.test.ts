import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { batchDelegateGraphQL } from '../../../../src/runtime/server/gateway/modules/delegate'
import { startGateway, subscribeTo } from '../../../helpers/gateway'
import { errorsOf, fail, serveSDL } from '../../../helpers/joins'
import { serveRemote } from '../../../helpers/servers'

const byHand = {
  modules: {
    join: {
      typeDefs: 'extend type Order { joined: Item }',
      resolvers: {
        Order: {
          joined: (_, __, context, info) =>
            batchDelegateGraphQL({ schema: context.schemas.shop, fieldName: 'items', key: '1', context, info }),
        },
      },
    },
  },
  field: 'joined',
}
const merge = {
  Item: { fieldName: 'items', selectionSet: '{ id }', key: ({ id }) => id, argsFromKeys: ids => ({ ids }) },
}
const byMerge = { modules: {}, field: 'item' }

describe.each([['by hand', byHand], ['by `merge`', byMerge]])('a batched join %s', (_, { modules, field }) => {
  async function setUp() {
    let left = 10
    const items = (_, { ids }, { request }) => ids.map(id => ({ id, left, buyer: request.headers.get('x-user') }))
    const shop = await serveRemote(createSchema({
      typeDefs: 'type Item { id: ID!, left: Int, buyer: String } type Query { items(ids: [ID!]!): [Item] }',
      resolvers: { Query: { items } },
    }))

    // Every subscriber gets the very same object, as from a pubsub in memory.
    const event = { ordered: { item: { id: '1' } } }
    async function* subscribe() {
      yield event
    }
    function take() {
      left--
      return { item: { id: '1' } }
    }
    const orders = {
      typeDefs: 'type Order { item: Item } type Mutation { take: Order } type Subscription { ordered: Order }',
      resolvers: {
        Order: { item: ({ item }) => ({ ...item }) },
        Mutation: { take },
        Subscription: { ordered: { subscribe } },
      },
    }
    return startGateway({
      sources: { shop: { ...shop, forwardHeaders: ['x-user'] } },
      modules: { orders, ...modules },
      config: { stitch: { shop: { merge } } },
      documents: `subscription Orders { ordered { it: ${field} { buyer } } }`,
    })
  }

  it('gives each subscriber the answer to their own call', async () => {
    const gateway = await setUp()
    for (const user of ['ada', 'bob']) {
      const { next } = await subscribeTo(gateway, 'Orders', {}, { 'x-user': user })
      expect(await next()).toEqual({ data: { ordered: { it: { buyer: user } } } })
    }
  })

  it('fetches afresh for each field of a mutation', async () => {
    const { ask } = await setUp()
    const { body } = await ask(`mutation { a: take { it: ${field} { left } } b: take { it: ${field} { left } } }`)
    expect(body).toEqual({ data: { a: { it: { left: 9 } }, b: { it: { left: 8 } } } })
  })
})

it.each([
  ['a field of it', 'secret', ['1.it.secret', '3.it.secret']],
  ['the row itself', 'name', ['2.it']],
])('reports the failure of %s in a batch by hand wherever the row appears', async (_, field, paths) => {
  const shop = await serveSDL('type Item { name: String secret: String } type Query { items(ids: [ID!]!): [Item] }', {
    Item: { secret: ({ id }) => id === '2' ? fail('No.') : 'open' },
    Query: { items: (_, { ids }) => ids.map(async id => id === '3' && field === 'name' ? fail('No.') : { id }) },
  })
  const it = ({ id }, _, context, info) =>
    batchDelegateGraphQL({ schema: context.schemas.shop, fieldName: 'items', key: id, context, info })
  const orders = {
    typeDefs: 'type Order { it: Item } type Query { orders: [Order] }',
    resolvers: { Query: { orders: () => ['1', '2', '3', '2'].map(id => ({ id })) }, Order: { it } },
  }
  const { ask } = await startGateway({ sources: { shop }, modules: { orders } })
  expect(errorsOf((await ask(`{ orders { it { ${field} } } }`)).body)).toEqual(paths.map(path => `orders.${path}: No.`))
})
