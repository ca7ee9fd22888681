// An app made of random schemas: as settings for a gateway, and as the one local schema that it must act like.
import { useOnResolve } from '@envelop/on-resolve'
import { makeExecutableSchema } from '@graphql-tools/schema'
import { MapperKind, mapSchema } from '@graphql-tools/utils'
import { defaultFieldResolver, execute, getNullableType, GraphQLList, isListType } from 'graphql'
import { createRandomDefinitions } from './random-schema'
import { serveRemote, yogaFor } from './servers'

/** Lower than the default, since one failure at the root hides the work of every source. */
const FAULT_RATE = 0.03

const WITH_MIDDLEWARE = ['NearObject1.', 'NearObject2.', 'Mutation.near']

export const createContext = () => ({ loaders: new Map() })

/** The definitions of each source and of each module, by tag. */
function createParts(seed, features, log) {
  const create = (offset, tag, options) => {
    return createRandomDefinitions(seed * 10 + offset, { tag, log, faultRate: FAULT_RATE, ...options })
  }
  const hostsIn = prefix => [`${prefix}Object0`, `${prefix}Object1`]

  const sources = { near: create(0, 'near') }
  if (features.secondLocal) sources.other = create(1, 'other')
  if (features.remote) sources.far = create(2, 'far')

  const modules = {}
  if (features.module) modules.onNear = create(3, 'onNear', { hosts: hostsIn('Near') })
  if (features.module && features.remote) {
    modules.onFar = create(4, 'onFar', { hosts: hostsIn('Far'), hostsAreRemote: true })
  }
  return { sources, modules }
}

/** One schema in which everything is local, without the fields that a role hides. */
export function createOracleSchema(seed, features, log) {
  const { sources, modules } = createParts(seed, features, log)
  const parts = Object.values({ ...sources, ...modules })
  const schema = makeExecutableSchema({
    typeDefs: parts.map(({ typeDefs }) => typeDefs),
    resolvers: parts.map(({ resolvers }) => resolvers),
  })
  return mapSchema(schema, {
    [MapperKind.OBJECT_FIELD]: (field, name, type) => {
      if (name.endsWith('Secret')) return null
      const hasMiddleware = features.module && WITH_MIDDLEWARE.some(start => `${type}.${name}`.startsWith(start))
      // The `next` of middleware gives a promise, so a failure there no longer keeps later siblings from starting.
      const { resolve = defaultFieldResolver } = field
      return hasMiddleware ? { ...field, resolve: async (...args) => resolve(...args) } : field
    },
  })
}

/** The same schema with every field and item nullable, so that no failure keeps another field from running. */
export function withoutBubbling(schema) {
  function relax(type) {
    const nullable = getNullableType(type)
    return isListType(nullable) ? new GraphQLList(relax(nullable.ofType)) : nullable
  }
  return mapSchema(schema, { [MapperKind.COMPOSITE_FIELD]: field => ({ ...field, type: relax(field.type) }) })
}

/** Yoga's own executor words some errors differently, so this remote runs on graphql-js. */
async function serveWithGraphQLJs(schema) {
  const useGraphQLJs = { onExecute: ({ setExecuteFn }) => setExecuteFn(execute) }
  const yoga = yogaFor(schema, { context: createContext, plugins: [useGraphQLJs] })
  const remote = await serveRemote(schema)
  remote.intercept = (request, response) => yoga(request, response)
  return remote
}

/** For `startGateway`. `session` is that of the response cache, and `onResolve` is the plugin's observer. */
export async function createGatewaySettings(seed, features, log, { session, onResolve }) {
  const parts = createParts(seed, features, log)

  const sources = {}
  for (const [tag, definitions] of Object.entries(parts.sources)) {
    const schema = makeExecutableSchema(definitions)
    sources[tag] = tag === 'far' ? await serveWithGraphQLJs(schema) : schema
  }

  const passOn = (_, next) => next()
  const middleware = Object.fromEntries(WITH_MIDDLEWARE.map(start => [`${start}*`, passOn]))
  const modules = features.module ? { ...parts.modules, passThrough: { middleware } } : undefined

  const config = {}
  if (features.plugin) config.plugins = [useOnResolve(onResolve)]
  if (features.role) config.roles = { anonymous: { deny: ['*.*Secret'] } }
  if (features.cache) config.responseCache = { session, ttl: 600_000 }

  const server = { jit: !features.noJit, introspection: true, limits: { aliases: 10_000 } }
  return { sources, modules, config, createContext, server }
}
