import type {
  GraphQLArgument,
  GraphQLInputField,
  GraphQLInterfaceType,
  GraphQLObjectType,
  GraphQLSchema,
} from 'graphql'
import { isInputObjectType, isInterfaceType, isIntrospectionType, isObjectType } from 'graphql'

/** A test for schema coordinates. `*` stands for any part of a name, and `Type` for `Type.*`. */
export function matcher(patterns: string[]): (coordinate: string) => boolean {
  const sources = patterns
    .map(pattern => pattern.includes('.') ? pattern : `${pattern}.*`)
    .map(pattern => pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '\\w*'))
  const expression = new RegExp(`^(?:${sources.join('|')})$`)
  return coordinate => expression.test(coordinate)
}

/** The coordinates under which a rule can name a field. */
export function fieldAliases(type: GraphQLObjectType | GraphQLInterfaceType, field: string): string[] {
  const parents = type.getInterfaces().filter(parent => parent.getFields()[field])
  return [type, ...parents].map(({ name }) => `${name}.${field}`)
}

/** Every argument and input field, by its coordinate. */
export function* inputsOf(schema: GraphQLSchema): Generator<[string, GraphQLArgument | GraphQLInputField]> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isIntrospectionType(type)) continue
    if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) yield [`${type}.${field.name}`, field]
    }
    if (!isObjectType(type) && !isInterfaceType(type)) continue
    for (const field of Object.values(type.getFields())) {
      for (const arg of field.args) yield [`${type}.${field.name}(${arg.name}:)`, arg]
    }
  }
}

export function coordinatesOf(schema: GraphQLSchema): { fields: string[], inputs: string[] } {
  const fields = Object.values(schema.getTypeMap())
    .filter(type => isObjectType(type) || isInterfaceType(type))
    .filter(type => !isIntrospectionType(type))
    .flatMap(type => Object.keys(type.getFields()).map(name => `${type.name}.${name}`))
  return { fields, inputs: [...new Map(inputsOf(schema)).keys()] }
}
