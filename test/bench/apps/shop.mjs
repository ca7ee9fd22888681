// A shop in four services: accounts, products, inventory with a computed field, and reviews.
// Each comes as a plain schema, for stitching, and as a Federation subgraph. `n` is part of every id.
const [USERS, PRODUCTS, REVIEWS] = [10, 5, 20]
const range = (length, make) => Array.from({ length }, (_, index) => make(index))
const split = id => id.split('-').map(Number)
const BODY = 'It came a day early and does what the page says. The handle feels sturdy, and the colour is as in the picture.'

const user = id => ({ id, name: `Customer ${id}`, username: `customer${id}` })
const product = upc => ({ upc, name: `Product ${upc}`, price: 100 + split(upc)[1] * 300, weight: 50 + split(upc)[1] })
const stock = ({ upc, price, weight }) =>
  ({ upc, inStock: split(upc)[1] % 2 === 0, shippingEstimate: price > 1000 ? 0 : Math.round(weight / 2) })

// Each twenty reviews have authors and products of their own.
function review(n, index) {
  const block = Math.floor(index / REVIEWS)
  const authorId = `${n}-${block * USERS + index % USERS}`
  const upc = `${n}-${block * PRODUCTS + index % PRODUCTS}`
  return { id: `${n}-${index}`, body: BODY, authorId, author: () => reviewer(authorId), product: () => reviewed(upc) }
}

function reviewsOf(id, count) {
  const [n, index] = split(id)
  const first = Math.floor(index / count) * REVIEWS + index % count
  return range(REVIEWS / count, step => review(n, first + step * count))
}
const reviewer = id => ({ id, reviews: () => reviewsOf(id, USERS) })
const reviewed = upc => ({ upc, reviews: () => reviewsOf(upc, PRODUCTS) })

/** `lookups` are the root fields by which stitching merges, and `entities` the same for Federation. */
export const SERVICES = {
  accounts: {
    types: `
      type User @key(fields: "id") { id: ID! name: String username: String }
      type Query { users(n: Int!, scale: Int!): [User] }`,
    lookups: 'extend type Query { usersByIds(ids: [ID!]!): [User]! }',
    root: {
      users: ({ n, scale }) => range(6 * scale, index => user(`${n}-${index}`)),
      usersByIds: ({ ids }) => ids.map(user),
    },
    entities: { User: ({ id }) => user(id) },
  },
  products: {
    types: `
      type Product @key(fields: "upc") { upc: ID! name: String price: Int weight: Int }
      type Query { topProducts(n: Int!, scale: Int!): [Product] }`,
    lookups: 'extend type Query { productsByUpcs(upcs: [ID!]!): [Product]! }',
    root: {
      topProducts: ({ n, scale }) => range(PRODUCTS * scale, index => product(`${n}-${index}`)),
      productsByUpcs: ({ upcs }) => upcs.map(product),
    },
    entities: { Product: ({ upc }) => product(upc) },
  },
  inventory: {
    types: `
      type Product @key(fields: "upc") {
        upc: ID!
        price: Int @external
        weight: Int @external
        inStock: Boolean
        shippingEstimate: Int @requires(fields: "price weight")
      }`,
    lookups: 'input Parcel { upc: ID! price: Int weight: Int } type Query { stockOf(parcels: [Parcel!]!): [Product]! }',
    root: { stockOf: ({ parcels }) => parcels.map(stock) },
    entities: { Product: stock },
  },
  reviews: {
    types: `
      type Review { id: ID! body: String author: User product: Product }
      type User @key(fields: "id") { id: ID! reviews: [Review] }
      type Product @key(fields: "upc") { upc: ID! reviews: [Review] }
      type Query { reviews(n: Int!, scale: Int!): [Review] }`,
    lookups: 'extend type Query { reviewers(ids: [ID!]!): [User]! reviewed(upcs: [ID!]!): [Product]! }',
    root: {
      reviews: ({ n, scale }) => range(REVIEWS * scale, index => review(n, index)),
      reviewers: ({ ids }) => ids.map(reviewer),
      reviewed: ({ upcs }) => upcs.map(reviewed),
    },
    entities: { User: ({ id }) => reviewer(id), Product: ({ upc }) => reviewed(upc) },
  },
}

/** The reviews of an app that joins by `@resolve`. */
export const PLAIN_REVIEWS = `
  type Review { id: ID! body: String authorId: ID }
  type Query { reviews(n: Int!, scale: Int!): [Review] }`

export function plainSDL({ types, lookups }) {
  return `${types.replace(/^.*@external$/gm, '').replace(/@\w+\(.*?\)/g, '')} ${lookups}`
}

export function subgraphSDL({ types }) {
  const imports = '["@key", "@external", "@requires"]'
  return `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ${imports}) ${types}`
}

/** The Mercurius gateway reads only Federation 1, in which one subgraph owns a type and the others extend it. */
export function federation1SDL(name) {
  const owners = { User: 'accounts', Product: 'products' }
  return SERVICES[name].types.replace('type Query', 'extend type Query').replace(
    /type (\w+) (@key\(.*?\) \{\s*\w+: ID!)/g,
    (text, type, rest) => owners[type] === name ? text : `extend type ${type} ${rest} @external`,
  )
}

const byKeys = (fieldName, key, argument) =>
  ({ fieldName, selectionSet: `{ ${key} }`, key: object => object[key], argsFromKeys: keys => ({ [argument]: keys }) })

export const stitch = {
  accounts: { merge: { User: byKeys('usersByIds', 'id', 'ids') } },
  products: { merge: { Product: byKeys('productsByUpcs', 'upc', 'upcs') } },
  inventory: {
    merge: {
      Product: {
        ...byKeys('stockOf', 'upc', 'parcels'),
        key: ({ upc, price, weight }) => ({ upc, price, weight }),
        fields: { shippingEstimate: { selectionSet: '{ price weight }', computed: true } },
      },
    },
  },
  reviews: { merge: { User: byKeys('reviewers', 'id', 'ids'), Product: byKeys('reviewed', 'upc', 'upcs') } },
}

const USER = 'id username name'
const PRODUCT = 'inStock name price shippingEstimate upc weight'
const REVIEWED = `${PRODUCT} reviews { id body author { ${USER} reviews { id body product { ${PRODUCT} } } } }`
const deep = (name, scale) => `query ${name}($n: Int!) {
  users(n: $n, scale: ${scale}) { ${USER} reviews { id body product { ${REVIEWED} } } }
  topProducts(n: $n, scale: ${scale}) { ${REVIEWED} }
}`
const join = (name, scale) => `query ${name}($n: Int!) { reviews(n: $n, scale: ${scale}) { id body author { ${USER} } } }`

export const OPERATIONS = {
  Deep: deep('Deep', 1),
  LongDeep: deep('LongDeep', 10),
  Join: join('Join', 1),
  LongJoin: join('LongJoin', 10),
}
