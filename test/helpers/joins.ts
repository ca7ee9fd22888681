// A shop in two services, for the tests of joins.
import { GraphQLError } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { serveRemote } from './servers'

export const serveSDL = (typeDefs, resolvers) => serveRemote(createSchema({ typeDefs, resolvers }))

export function fail(message) {
  throw new GraphQLError(message)
}

/** A batched entry of `merge`. */
export const byIds = (fieldName, more) =>
  ({ fieldName, selectionSet: '{ id }', key: ({ id }) => id, argsFromKeys: ids => ({ ids }), ...more })

export const errorsOf = ({ errors = [] }) => errors.map(({ path, message }) => `${path?.join('.')}: ${message}`).sort()

/** The keys of each call that a remote got. */
export const keysSentTo = remote => remote.requests.map(({ variables }) => Object.values(variables ?? {}).flat().join())

const NAMES = { 1: 'Teapot', 2: 'Kettle', 3: 'Mug' }
const product = id => NAMES[id] ? { id, name: NAMES[id], price: id * 10, maker: { id: `m${id}`, name: `Maker ${id}` } } : null

/** `products` lists Teapot, Kettle and Teapot again. Product 9 does not exist. */
export function serveCatalog() {
  return serveSDL(`
    interface Node { id: ID! }
    type Maker implements Node { id: ID! name: String }
    type Product implements Node { id: ID! name(upper: Boolean): String price: Int maker: Maker secret: String }
    type Query {
      products: [Product]
      product(id: ID!): Product
      productsByIds(ids: [ID!]!, reversed: Boolean): [Product]
      existingProducts(ids: [ID!]!): [Product]
      node(id: ID!): Node
    }
    type Mutation { touch(id: ID!): Product }
    type Subscription { touched: Product }`, {
    Node: { __resolveType: ({ price }) => price ? 'Product' : 'Maker' },
    Product: {
      name: ({ name }, { upper }) => upper ? name.toUpperCase() : name,
      secret: ({ id }) => id === '2' ? fail('Not the kettle.') : 'open',
    },
    Query: {
      products: () => ['1', '2', '1'].map(product),
      product: (_, { id }) => product(id),
      productsByIds: (_, { ids, reversed }) => (reversed ? ids.toReversed() : ids).map(product),
      existingProducts: (_, { ids }) => ids.map(product).filter(Boolean).reverse(),
      node: (_, { id }) => product(id) ?? { id },
    },
    Mutation: { touch: (_, { id }) => product(id) },
    Subscription: {
      touched: {
        async* subscribe() {
          yield* ['1', '1'].map(id => ({ touched: product(id) }))
        },
      },
    },
  })
}

/** `reads` counts up each time that it is asked for. The kettle's `shelf` and `bin` fail. */
export function serveStock() {
  let reads = 0
  const shelf = ({ id }) => id === '2' ? fail('No shelf.') : `shelf ${id}`
  return serveSDL(`
    type Product { id: ID! left: Int reads: Int shelf: String bin: String! postage: Int }
    input Parcel { id: ID! price: Int }
    type Query {
      stockByIds(ids: [ID!]!): [Product]
      stockById(id: ID!): Product
      stockInAnyOrder(ids: [ID!]!): [Product]
      stockOfParcels(parcels: [Parcel!]!): [Product]
      firstStock(ids: [ID!]!): [Product]
    }`, {
    Product: { left: ({ id }) => id * 2, reads: () => ++reads, shelf, bin: shelf, postage: ({ price }) => price / 10 },
    Query: {
      stockByIds: (_, { ids }) => ids.map(id => ({ id })),
      stockById: (_, { id }) => ({ id }),
      stockInAnyOrder: (_, { ids }) => ids.map(id => ({ id })).reverse(),
      stockOfParcels: (_, { parcels }) => parcels,
      firstStock: (_, { ids }) => [{ id: ids[0] }],
    },
  })
}

/** A transform that is no filter leaves a source's root fields to graphql-tools. */
export const WAYS = [['a fetch plan', undefined], ['graphql-tools', [{}]]]
