import type { SubschemaConfig } from '@graphql-tools/delegate'
import { makeExecutableSchema } from '@graphql-tools/schema'
import type { GraphQLSchema } from 'graphql'
import { isObjectType } from 'graphql'
import { isRecord } from '../../../shared/records'
import type { FieldGuard } from '../../core/execution'
import { embed } from '../schema/embed'
import { stitch } from '../schema/stitch'
import type { Module, ResolverEntry } from './load'
import { applyMiddleware } from './middleware'
import { coerceDefaults, unwrapResolvers } from './repair'
import { joinSDL } from './sdl'
import { ROOTS } from '../definition'
import { applyTransforms, resolvedBy, resolverMap } from './wiring'

export interface Ingredients {
  /** Reached by delegation. */
  subschemas: SubschemaConfig[]
  /** Their types, after their transforms. */
  delegated: GraphQLSchema[]
  /** Local schemas, whose resolvers run in the gateway itself. */
  embedded: GraphQLSchema[]
  /** Those that lend the types that the modules name, and nothing else. */
  unmounted: GraphQLSchema[]
  modules: Module[]
}

export function assembleStandalone(module: Module): GraphQLSchema {
  const schema = makeExecutableSchema({ typeDefs: joinSDL([module], () => false), resolvers: resolverMap([module]) })
  applyMiddleware(schema, [module])
  return applyTransforms(schema, [module])
}

export interface ComposedSchema {
  schema: GraphQLSchema
  /** The middleware on the fields of sources with rules, by origin. */
  guards: Map<string, FieldGuard>
}

export function assembleWithModules(ingredients: Ingredients): ComposedSchema {
  const { subschemas, delegated, embedded, unmounted, modules } = ingredients
  const exists = (type: string): boolean => [...embedded, ...delegated].some(source => source.getType(type))
  const typeDefs = joinSDL(modules, exists, unmounted)
  const anchored = modules.map(({ resolvers }) => ({ resolvers: resolvers.map(entry => anchor(entry, ingredients)) }))
  const schema = stitch(subschemas, {
    embedded,
    typeDefs: typeDefs.definitions.length ? typeDefs : undefined,
    resolvers: resolverMap(anchored),
  })

  unwrapResolvers(schema, modules)
  coerceDefaults(schema, typeDefs)
  const scalars = modules.flatMap(module => module.resolvers).filter(({ field }) => !field).map(({ type }) => type)
  const overridden = new Set([...resolvedBy(modules), ...scalars])
  embed(schema, { embedded, delegated, overridden, hasHandles: true })
  const guards = applyMiddleware(schema, modules)
  return { schema: applyTransforms(schema, modules), guards }
}

/** Where only a module's field is selected, the stitcher would have nothing to ask the source for, and fail. */
function anchor(entry: ResolverEntry, { subschemas }: Ingredients): ResolverEntry {
  const { type, field, value } = entry
  const isField = !!field && !field.startsWith('__') && !ROOTS.includes(type)
  if (!isField || !subschemas.some(({ schema }) => isObjectType(schema.getType(type)))) return entry
  return { ...entry, value: { selectionSet: '{ __typename }', ...isRecord(value) ? value : { resolve: value } } }
}
