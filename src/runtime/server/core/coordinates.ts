import type { GraphQLInterfaceType, GraphQLObjectType, GraphQLSchema } from 'graphql'
import { isInputObjectType, isInterfaceType, isIntrospectionType, isObjectType } from 'graphql'

/** A test for schema coordinates. `*` stands for any part of a name, and `Type` for `Type.*`. */
export function matcher(patterns: string[]): (coordinate: string) => boolean {
  const sources = patterns.map(pattern => (pattern.includes('.') ? pattern : `${pattern}.*`).replace(/[^\w*]/g, '\\$&').replaceAll('*', '\\w*'))
  const expression = new RegExp(`^(?:${sources.join('|')})$`)
  return coordinate => expression.test(coordinate)
}

/** The coordinates under which a rule can name a field. */
export function fieldAliases(type: GraphQLObjectType | GraphQLInterfaceType, field: string): string[] {
  return [type, ...type.getInterfaces().filter(parent => parent.getFields()[field])].map(({ name }) => `${name}.${field}`)
}

export function coordinatesOf(schema: GraphQLSchema): { fields: string[], inputs: string[] } {
  const types = Object.values(schema.getTypeMap()).filter(type => !isIntrospectionType(type))
  const outputs = types.flatMap(type => isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()).map(field => ({ at: `${type.name}.${field.name}`, field })) : [])
  return {
    fields: outputs.map(({ at }) => at),
    inputs: [
      ...outputs.flatMap(({ at, field }) => field.args.map(({ name }) => `${at}(${name}:)`)),
      ...types.flatMap(type => isInputObjectType(type) ? Object.keys(type.getFields()).map(name => `${type.name}.${name}`) : []),
    ],
  }
}
