import type { SubschemaConfig } from '@graphql-tools/delegate'
import { makeExecutableSchema } from '@graphql-tools/schema'
import type { GraphQLSchema } from 'graphql'
import { isObjectType } from 'graphql'
import { isRecord } from '../../../shared/records'
import type { FieldGuard } from '../../core/execution'
import type { Graph } from '../fetch/plan'
import type { Service } from '../fetch/service'
import type { JoinSource, PendingJoin } from '../joins/joins'
import { bindJoins, localTargetsOf } from '../joins/joins'
import { isFieldOf, usePlans } from '../schema/assemble'
import { embed } from '../schema/embed'
import { stitch } from '../schema/stitch'
import type { Module, ResolverEntry } from './load'
import { applyMiddleware } from './middleware'
import { coerceDefaults, unwrapResolvers } from './repair'
import { provideRequirements, requirementsOf } from './requirements'
import { joinSDL } from './sdl'
import { ROOTS } from '../definition'
import { applyTransforms, resolvedBy, resolverMap } from './wiring'

export interface Ingredients {
  /** The sources that are called with documents, as graphql-tools and as fetch plans know them. */
  subschemas: SubschemaConfig[]
  services: Service[]
  /** Local schemas, whose resolvers run in the gateway itself. */
  embedded: GraphQLSchema[]
  /** Those that lend the types that the modules name, and nothing else. */
  unmounted: GraphQLSchema[]
  /** With the resolvers of their `@resolve` fields. */
  modules: Module[]
  joins: PendingJoin[]
  joinSources: JoinSource[]
}

export function assembleStandalone(module: Module): GraphQLSchema {
  const schema = makeExecutableSchema({ typeDefs: joinSDL([module], () => false), resolvers: resolverMap([module]) })
  applyMiddleware(schema, [module])
  return applyTransforms(schema, [module])
}

export interface ComposedSchema {
  schema: GraphQLSchema
  stitched: GraphQLSchema
  /** The middleware on the fields of sources with rules, by origin. */
  guards: Map<string, FieldGuard>
}

export function assembleWithModules(ingredients: Ingredients): ComposedSchema {
  const { subschemas, services, embedded, unmounted, modules, joins, joinSources } = ingredients
  const delegated = services.map(service => service.shown)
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
  const graph: Graph = { schema, services, requirements: requirementsOf(modules), joins: new Map() }
  const plans = usePlans(graph, coordinate => overridden.has(coordinate) || isFieldOf(embedded, coordinate))
  embed(schema, { embedded, delegated, overridden, hasHandles: true, joinedTo: localTargetsOf(joins, joinSources) })
  bindJoins(joins, { graph, plans, sources: joinSources, modules })
  provideRequirements(graph)
  const guards = applyMiddleware(schema, modules)
  return { schema: applyTransforms(schema, modules), stitched: schema, guards }
}

/** Where only a module's field is selected, the stitcher would have nothing to ask the source for, and fail. */
function anchor(entry: ResolverEntry, { subschemas }: Ingredients): ResolverEntry {
  const { type, field, value } = entry
  const isField = !!field && !field.startsWith('__') && !ROOTS.includes(type)
  if (!isField || !subschemas.some(({ schema }) => isObjectType(schema.getType(type)))) return entry
  return { ...entry, value: { selectionSet: '{ __typename }', ...isRecord(value) ? value : { resolve: value } } }
}
