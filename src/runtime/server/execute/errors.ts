// Field errors. Clients and tests match on the messages, so they are those of graphql-js 16.
import type { GraphQLAbstractType, GraphQLLeafType, GraphQLObjectType, GraphQLSchema, ResponsePath } from 'graphql'
import { GraphQLError, isObjectType, locatedError, responsePathAsArray } from 'graphql'
import { inspect } from 'graphql/jsutils/inspect.js'
import type { Field, Shape } from './plan'
import type { State } from './state'
import { recordError } from './state'

function coordinateOf({ parentType, definition }: Field): string {
  return `${parentType.name}.${definition.name}`
}

export function locateError(state: State, field: Field, path: ResponsePath, thrown: unknown): GraphQLError {
  const error = locatedError(thrown, field.nodes, responsePathAsArray(path))
  if (state.hasCoordinates && !Reflect.get(error, 'coordinate')) {
    Object.defineProperty(error, 'coordinate', { value: coordinateOf(field), enumerable: true, configurable: true })
  }
  return error
}

/** An error makes its position null, or passes to the one above if this one is non-null. */
export function handleError(state: State, field: Field, shape: Shape, path: ResponsePath, thrown: unknown): null {
  const error = locateError(state, field, path, thrown)
  if (shape.isNonNull) throw error
  recordError(state, error, path)
  return null
}

export function unexpectedNull(field: Field): Error {
  return new Error(`Cannot return null for non-nullable field ${coordinateOf(field)}.`)
}

export function notIterable(field: Field): Error {
  return new GraphQLError(`Expected Iterable, but did not find one for field "${coordinateOf(field)}".`)
}

export function notSerialized(type: GraphQLLeafType, value: unknown, serialized: unknown): Error {
  const call = `${type.name}.serialize(${inspect(value)})`
  return new Error(`Expected \`${call}\` to return non-nullable value, returned: ${inspect(serialized)}`)
}

export function notOfType({ nodes }: Field, type: GraphQLObjectType, value: unknown): Error {
  return new GraphQLError(`Expected value of type "${type.name}" but got: ${inspect(value)}.`, { nodes })
}

/** The object type that `resolveType` has named for a value. Throws if it is none that the field can have. */
export function checkRuntimeType(
  schema: GraphQLSchema,
  field: Field,
  name: unknown,
  value: unknown,
): GraphQLObjectType {
  const { nodes } = field
  const abstractType = field.shape.namedType as GraphQLAbstractType
  if (typeof name !== 'string') throw notATypeName(field, name, value)

  const type = schema.getType(name)
  if (!isObjectType(type)) {
    const found = type ? `a non-object type "${name}"` : `a type "${name}" that does not exist inside the schema`
    throw new GraphQLError(`Abstract type "${abstractType}" was resolved to ${found}.`, { nodes })
  }
  if (!schema.isSubType(abstractType, type)) {
    throw new GraphQLError(`Runtime Object type "${type}" is not a possible type for "${abstractType}".`, { nodes })
  }
  return type
}

function notATypeName(field: Field, name: unknown, value: unknown): Error {
  if (isObjectType(name)) {
    return new GraphQLError(
      'Support for returning GraphQLObjectType from resolveType was removed in graphql-js@16.0.0 '
      + 'please return type name instead.',
    )
  }
  const abstractType = field.shape.namedType
  const rule = `Abstract type "${abstractType}" must resolve to an Object type at runtime `
    + `for field "${coordinateOf(field)}"`
  if (name != null) return new GraphQLError(`${rule} with value ${inspect(value)}, received "${inspect(name)}".`)

  const cure = `Either the "${abstractType}" type should provide a "resolveType" function `
    + 'or each possible type should provide an "isTypeOf" function.'
  return new GraphQLError(`${rule}. ${cure}`, { nodes: field.nodes })
}
