// The one schema, data and set of operations that every contender serves.
import DataLoader from 'dataloader'

const users = Array.from({ length: 100 }, (_, id) => ({ id: String(id), name: `User ${id}`, avatar: `/avatars/${id}.png` }))
const posts = Array.from({ length: 1300 }, (_, id) => ({ id: String(id), title: `Post number ${id}`, body: 'Lorem ipsum dolor sit amet. '.repeat(3), likes: id % 50, authorId: id % 100 }))
const comments = posts.map((_, post) => Array.from({ length: 5 }, (_, index) => ({ id: `${post}.${index}`, text: `Comment ${index} on ${post}`, authorId: (post + index * 7) % 100 })))

/** With `Remote`, the same types and fields under other names. */
export function feedSchema(tag = '') {
  const root = name => tag ? `${name}${tag}` : name
  const author = ({ authorId }) => users[authorId]
  return {
    typeDefs: `
      type ${tag}User { id: ID! name: String! avatar: String }
      type ${tag}Comment { id: ID! text: String! author: ${tag}User! }
      type ${tag}Post { id: ID! title: String! body: String! likes: Int! author: ${tag}User! comments: [${tag}Comment!]! }
      type Query { ${root('hello')}(n: Int!): String! ${root('feed')}(from: Int!, first: Int! = 20): [${tag}Post!]! ${root('users')}(ids: [ID!]!): [${tag}User]! }`,
    resolvers: {
      Query: {
        [root('hello')]: (_, { n }) => `Hello, ${n}!`,
        [root('feed')]: async (_, { from, first }) => posts.slice(from, from + first),
        [root('users')]: (_, { ids }) => ids.map(id => users[id]),
      },
      [`${tag}Post`]: { author, comments: ({ id }) => comments[id] },
      [`${tag}Comment`]: { author },
    },
  }
}

/** The feed again, with async resolvers whose authors come through a DataLoader; and a mutation that returns the feed. */
export function fullSchema() {
  const { typeDefs, resolvers } = feedSchema()
  const author = async ({ authorId }, _, { loaders }) => loaders.users.load(authorId)
  return {
    typeDefs: `${typeDefs}
      type LoadedComment { id: ID! text: String! author: User! }
      type LoadedPost { id: ID! title: String! body: String! likes: Int! author: User! comments: [LoadedComment!]! }
      extend type Query { loadedFeed(from: Int!, first: Int! = 20): [LoadedPost!]! }
      type Mutation { markRead(from: Int!, first: Int! = 20): [Post!]! }`,
    resolvers: {
      ...resolvers,
      Query: { ...resolvers.Query, loadedFeed: resolvers.Query.feed },
      Mutation: { markRead: resolvers.Query.feed },
      LoadedPost: { author, comments: async ({ id }) => comments[id] },
      LoadedComment: { author },
    },
  }
}

/** For each request. The loader is made on first use, so that it costs the other workloads nothing. */
export const createContext = () => ({ loaders: new Loaders() })

class Loaders {
  get users() {
    return this.made ??= new DataLoader(async ids => ids.map(id => users[id]))
  }
}

/** A field that joins each local post to a remote user. */
export const joinWith = (batchDelegate, remoteOf) => ({
  typeDefs: 'extend type Post { editor: RemoteUser }',
  resolvers: {
    Post: {
      editor: {
        selectionSet: '{ id }',
        resolve: ({ id }, _, context, info) => batchDelegate({ schema: remoteOf(context), fieldName: 'usersRemote', key: String(id % 100), argsFromKeys: ids => ({ ids }), context, info }),
      },
    },
  },
})

export const JOIN = 'query Join($n: Int!) { feed(from: $n, first: 100) { id title editor { name avatar } } }'

const POST = '{ id title body likes author { id name avatar } comments { id text author { id name } } }'

export const OPERATIONS = {
  Hello: 'query Hello($n: Int!) { hello(n: $n) }',
  Feed: `query Feed($n: Int!) { feed(from: $n) ${POST} }`,
  LoadedFeed: `query LoadedFeed($n: Int!) { loadedFeed(from: $n) ${POST} }`,
  MarkRead: `mutation MarkRead($n: Int!) { markRead(from: $n) ${POST} }`,
  LongFeed: `query LongFeed($n: Int!) { feed(from: $n, first: 200) ${POST} }`,
  RemoteFeed: `query RemoteFeed($n: Int!) { feedRemote(from: $n) ${POST} }`,
  Mixed: `query Mixed($n: Int!) { feed(from: $n) ${POST} feedRemote(from: $n) ${POST} }`,
}
