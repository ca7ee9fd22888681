import type { GraphQLFieldResolver, GraphQLObjectType, GraphQLSchema } from 'graphql'
import { defaultFieldResolver, isAbstractType, isEnumType, isIntrospectionType, isObjectType, isScalarType } from 'graphql'
import { isRecord } from '../../shared/records'
import { coordinatesOf, fieldAliases, matcher } from '../roles/rules'
import type { FieldCall, FieldMiddleware } from './define'
import type { Module, ResolverEntry } from './load'

type Resolver = GraphQLFieldResolver<unknown, unknown>

/** The modules' resolvers, as graphql-tools takes them. */
export function resolverMap(modules: Pick<Module, 'resolvers'>[]): Record<string, never> {
  const map: Record<string, unknown> = {}
  for (const { type, field, value } of modules.flatMap(module => module.resolvers)) map[type] = field ? Object.assign(map[type] ?? {}, { [field]: value }) : value
  return map as Record<string, never>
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
    if (chain.some(step => typeof step !== 'function')) problems.push(`${label}  Middleware must be a function or a list of functions.`)
    else if (chain.length && !fields.some(matcher(patterns))) problems.push(`${label}  The middleware for "${patterns}" matches no field of the schema.`)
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
  if (typeof value !== 'function' && !(isRecord(value) && (value.resolve || value.subscribe))) return 'must be a function, or an object with `resolve` or `subscribe`'
}

/** Changes the schema in place. Middleware for an interface's field runs for each implementation. */
export function applyMiddleware(schema: GraphQLSchema, modules: Module[]): void {
  const entries = modules.flatMap(module => module.middleware).map(({ patterns, chain }) => ({ matches: matcher(patterns), chain }))
  const objects = Object.values(schema.getTypeMap()).filter(type => isObjectType(type) && !isIntrospectionType(type)) as GraphQLObjectType[]
  for (const type of entries.length ? objects : []) {
    for (const field of Object.values(type.getFields())) {
      const coordinates = fieldAliases(type, field.name)
      const chain = entries.flatMap(({ matches, chain }) => coordinates.some(matches) ? chain : [])
      const key = type === schema.getSubscriptionType() ? 'subscribe' : 'resolve'
      if (chain.length) field[key] = around(field[key] ?? defaultFieldResolver, chain)
    }
  }
}

function around(resolve: Resolver, chain: FieldMiddleware[]): Resolver {
  return (parent, args, context, info) => {
    const call = { parent, args, context, info } as FieldCall
    const from = async (index: number): Promise<unknown> => chain[index] ? chain[index](call, () => from(index + 1)) : resolve(call.parent, call.args, call.context, call.info)
    return from(0)
  }
}

/** Applies the transforms that are functions, in the order of the modules. */
export function applyTransforms(schema: GraphQLSchema, modules: Module[]): GraphQLSchema {
  return modules.flatMap(module => module.transforms ?? []).reduce<GraphQLSchema>((current, transform) => typeof transform === 'function' ? transform(current) : current, schema)
}
