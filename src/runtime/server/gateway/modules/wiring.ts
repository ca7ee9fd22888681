import type { GraphQLSchema } from 'graphql'
import { isAbstractType, isEnumType, isObjectType, isScalarType } from 'graphql'
import { isRecord } from '../../../shared/records'
import { coordinatesOf, matcher } from '../../core/coordinates'
import type { Module, ResolverEntry } from './load'

/** The modules' resolvers, as graphql-tools takes them. */
export function resolverMap(modules: Pick<Module, 'resolvers'>[]): Record<string, never> {
  const map: Record<string, unknown> = {}
  for (const { type, field, value } of modules.flatMap(module => module.resolvers)) {
    map[type] = field ? Object.assign(map[type] ?? {}, { [field]: value }) : value
  }
  return map as Record<string, never>
}

/** The coordinates of the fields that the modules have resolvers for. */
export function resolvedBy(modules: Module[]): Set<string> {
  return new Set(modules.flatMap(module => module.resolvers.map(({ type, field }) => `${type}.${field}`)))
}

/** What is wrong with the modules' resolvers and middleware, given the types that exist. */
export function checkWiring(modules: Module[], schema: GraphQLSchema): string[] {
  const seen = new Map<string, string>()
  const problems = modules.flatMap(module => module.resolvers).flatMap((entry) => {
    const coordinate = entry.field ? `${entry.type}.${entry.field}` : entry.type
    const twin = seen.get(coordinate)
    seen.set(coordinate, entry.label)
    const fault = twin ? `also has a resolver in ${twin}` : faultOf(entry, schema)
    return fault ? [`${entry.label}  "${coordinate}" ${fault}.`] : []
  })

  const { fields } = coordinatesOf(schema)
  for (const { label, patterns, chain } of modules.flatMap(module => module.middleware)) {
    if (chain.some(step => typeof step !== 'function')) {
      problems.push(`${label}  Middleware must be a function or a list of functions.`)
    }
    else if (chain.length && !fields.some(matcher(patterns))) {
      problems.push(`${label}  The middleware for "${patterns}" matches no field of the schema.`)
    }
  }
  return problems
}

function faultOf({ type: name, field, value }: ResolverEntry, schema: GraphQLSchema): string | undefined {
  const type = schema.getType(name)
  if (!type) return `has a resolver, but the schema has no type "${name}"`
  if (isScalarType(type)) return
  if (!field) return 'must be an object of resolvers'
  if (isEnumType(type)) return type.getValue(field) ? undefined : 'is not a value of that enum'
  if (field === (isAbstractType(type) ? '__resolveType' : '__isTypeOf')) return
  if (!isObjectType(type)) return 'has a resolver, but only the fields of object types can have one'
  if (!type.getFields()[field]) return 'has a resolver, but no such field is in the schema'
  const isResolver = typeof value === 'function' || (isRecord(value) && (value.resolve || value.subscribe))
  if (!isResolver) return 'must be a function, or an object with `resolve` or `subscribe`'
}

/** Applies the transforms that are functions, in the order of the modules. */
export function applyTransforms(schema: GraphQLSchema, modules: Module[]): GraphQLSchema {
  let transformed = schema
  for (const transform of modules.flatMap(module => module.transforms ?? [])) {
    if (typeof transform === 'function') transformed = transform(transformed)
  }
  return transformed
}
