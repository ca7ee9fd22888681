import process from 'node:process'
import Fastify from 'fastify'
import mercurius from 'mercurius'
import { createContext, fullSchema } from './feed.mjs'

const { typeDefs, resolvers } = fullSchema()
await Fastify()
  .register(mercurius, { schema: typeDefs, resolvers, context: createContext, jit: 1 })
  .listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
console.log('Listening')
