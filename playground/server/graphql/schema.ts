import { GraphQLError } from 'graphql'
import { createSchema, Repeater } from 'graphql-yoga'
import type { Resolvers } from '#graphql/resolvers'

const notes = [{ id: '1', text: 'Try the mutation below.', author: 'Playground' }]

const resolvers: Resolvers = {
  Query: {
    hello: (_, { name }, { user }) => `Hello, ${name || user || 'world'}!`,
    me: (_, __, { user }) => user ?? null,
    notes: () => notes.slice(-5),
    uptime: () => Math.round(process.uptime()),
    weather() {
      throw new GraphQLError('The weather station is closed.', { extensions: { code: 'CLOSED' } })
    },
  },
  Mutation: {
    async addNote(_, { text }, { user }) {
      // Slow enough to see the optimistic note.
      await new Promise(resolve => setTimeout(resolve, 400))
      if (text.includes('!')) throw new GraphQLError('No shouting, please.')
      const note = { id: String(notes.length + 1), text, author: user ?? 'Guest' }
      notes.push(note)
      return note
    },
    signIn(_, { name }, { event }) {
      setCookie(event, 'user', name, { httpOnly: true, sameSite: 'lax' })
      return true
    },
    signOut(_, __, { event }) {
      deleteCookie(event, 'user')
      return true
    },
    describeFile: (_, { file }) => `${file.name}: ${file.size} bytes of ${file.type || 'something'}`,
  },
  Subscription: {
    time: {
      subscribe: () => new Repeater(async (push, stop) => {
        const tick = () => push({ time: new Date().toISOString() })
        const timer = setInterval(tick, 1000)
        tick()
        await stop
        clearInterval(timer)
      }),
    },
  },
}

export const schema = createSchema({
  typeDefs: /* GraphQL */ `
    scalar File

    type Note {
      id: ID!
      text: String!
      author: String!
    }

    type Query {
      hello(name: String): String!
      me: String
      notes: [Note!]!
      uptime: Int!
      weather: String
    }

    type Mutation {
      addNote(text: String!): Note!
      signIn(name: String!): Boolean!
      signOut: Boolean!
      describeFile(file: File!): String!
    }

    type Subscription {
      time: String!
    }
  `,
  resolvers,
})
