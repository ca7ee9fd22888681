import { defaultMergedResolver } from '@graphql-tools/delegate'
import type { GraphQLSchema } from 'graphql'
import { isObjectType } from 'graphql'
import { schemaFields } from '../../core/source-rules'
import { subschemaOf } from '../delegation/subschema'
import { readFetched } from '../delegation/values'
import type { Graph } from '../fetch/plan'
import type { Plans, Start } from '../fetch/plans'
import { createPlans } from '../fetch/plans'
import { addPlanResolvers, findRootStarts } from '../fetch/resolvers'
import type { Service } from '../fetch/service'
import { fieldIn } from '../fetch/service'
import type { Source } from '../source'
import { embed } from './embed'
import { stitch } from './stitch'

/** A schema that was stitched itself resolves its merged types through its own `info.schema`, so it must keep that. */
export function canEmbed(source: Source): boolean {
  return source.type === 'local' && !source.schema().extensions.stitchingInfo
}

export function serviceOf({ name, types, renames, send }: Source): Service {
  return { name, schema: types(), shown: types(), renames, send, merge: {} }
}

/** Stands in a stitched schema's `extensions.fetching`. */
export interface Fetching {
  graph: Graph
  starts: Map<string, Start>
  plans: Plans
}

/** Has a stitched schema fetch by plans, in place. `isLocal` tells the root fields that are resolved here. */
export function usePlans(graph: Graph, isLocal: (coordinate: string) => boolean): Plans {
  for (const { type, field } of schemaFields(graph.schema)) {
    if (isObjectType(type) && 'args' in field && field.resolve === defaultMergedResolver) field.resolve = readFetched
  }
  const plans = createPlans(graph)
  const starts = findRootStarts(graph, isLocal)
  addPlanResolvers(graph, starts, plans)
  graph.schema.extensions = { ...graph.schema.extensions, fetching: { graph, starts, plans } satisfies Fetching }
  return plans
}

export function isFieldOf(schemas: GraphQLSchema[], coordinate: string): boolean {
  return schemas.some(schema => fieldIn(schema, ...coordinate.split('.') as [string, string]))
}

/** The gateway's schema, for an app with no modules and no `stitch` config. */
export function assemble(sources: Source[]): GraphQLSchema {
  const embedded = sources.filter(canEmbed).map(source => source.schema())
  const called = sources.filter(source => !canEmbed(source))
  const schema = stitch(called.map(source => subschemaOf(source)), { embedded })
  const services = called.map(serviceOf)
  usePlans({ schema, services, requirements: new Map(), joins: new Map() }, field => isFieldOf(embedded, field))
  embed(schema, { embedded, delegated: services.map(service => service.shown) })
  return schema
}
