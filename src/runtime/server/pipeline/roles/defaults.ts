import type { GraphQLArgument, GraphQLFieldResolver, GraphQLInputField, GraphQLInputType, GraphQLSchema } from 'graphql'
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isObjectType,
} from 'graphql'
import { isRecord } from '../../../shared/records'
import { isPlain, markPlain, schemaFields } from '../../core/source-rules'

type Input = GraphQLArgument | GraphQLInputField
type Resolver = GraphQLFieldResolver<unknown, unknown>

/**
 * Has a role's schema give resolvers the arguments that the whole schema would. Hiding an argument or an input field
 * takes its default with it, and that default is often the guard: `publishedOnly: Boolean = true`.
 */
export function keepDefaults(filtered: GraphQLSchema, whole: GraphQLSchema, hidden: Set<string>): void {
  const lossyTypes = findLossyTypes(whole, hidden)
  const isLossy = (input: Input, coordinate: string): boolean => hidden.has(coordinate)
    ? input.defaultValue !== undefined
    : lossyTypes.has(getNamedType(input.type).name)

  for (const { type, field, coordinate } of schemaFields(filtered)) {
    const originalType = whole.getType(type.name)
    if (isInputObjectType(originalType) && !('args' in field)) {
      field.defaultValue = originalType.getFields()[field.name]!.defaultValue
    }
    const original = isObjectType(originalType) ? originalType.getFields()[field.name] : undefined
    if (!original || !('args' in field)) continue

    // A visible default may hold hidden fields. Introspection prints only those that the role sees.
    for (const arg of field.args) arg.defaultValue = original.args.find(({ name }) => name === arg.name)!.defaultValue
    if (!original.args.some(arg => isLossy(arg, `${coordinate}(${arg.name}:)`))) continue
    field.resolve = passingDefaults(field.resolve, original.args)
    if (type === filtered.getSubscriptionType()) field.subscribe = passingDefaults(field.subscribe, original.args)
  }
}

/** The input types that have a hidden field with a default, at any depth. */
function findLossyTypes(schema: GraphQLSchema, hidden: Set<string>): Set<string> {
  const inputFields = [...schemaFields(schema)].filter(({ type }) => isInputObjectType(type))
  const lossy = new Set<string>()
  let sizeBefore: number
  do {
    sizeBefore = lossy.size
    for (const { type, field, coordinate } of inputFields) {
      const losesDefault = hidden.has(coordinate) && 'defaultValue' in field && field.defaultValue !== undefined
      if (losesDefault || lossy.has(getNamedType(field.type).name)) lossy.add(type.name)
    }
  } while (lossy.size > sizeBefore)
  return lossy
}

function passingDefaults(resolver: Resolver | undefined, inputs: readonly Input[]): Resolver {
  const resolve = resolver ?? defaultFieldResolver
  const wrapped: Resolver = (parent, args, context, info) => resolve(parent, withDefaults(args, inputs), context, info)
  return isPlain(resolver) ? markPlain(wrapped) : wrapped
}

function withDefaults(given: Record<string, unknown>, inputs: readonly Input[]): Record<string, unknown> {
  const values = { ...given }
  for (const { name, type, defaultValue } of inputs) {
    if (Object.hasOwn(given, name)) values[name] = completeValue(given[name], type)
    else if (defaultValue !== undefined) values[name] = defaultValue
  }
  return values
}

function completeValue(value: unknown, declaredType: GraphQLInputType): unknown {
  const type = getNullableType(declaredType)
  if (isListType(type) && Array.isArray(value)) return value.map(item => completeValue(item, type.ofType))
  if (isInputObjectType(type) && isRecord(value)) return withDefaults(value, Object.values(type.getFields()))
  return value
}
