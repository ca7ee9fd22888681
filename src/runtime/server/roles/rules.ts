import type { GraphQLInterfaceType, GraphQLObjectType, GraphQLSchema } from 'graphql'
import { isInputObjectType, isInterfaceType, isIntrospectionType, isObjectType } from 'graphql'

/** `true` sees everything. With `allow`, a role sees those fields alone. `deny` wins, and may also name arguments and input fields. */
export type RoleRule = boolean | { allow?: string[], deny?: string[] }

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

/** A misspelt `deny` would hide nothing, and nobody would notice. */
export function checkRoles(roles: Record<string, RoleRule>, schema: GraphQLSchema): string[] {
  const { fields, inputs } = coordinatesOf(schema)
  return Object.entries(roles).flatMap(([role, rule]) => {
    if (typeof rule === 'boolean') return []
    const entries = Object.entries(rule ?? {})
    if (!entries.length || entries.some(([key, list]) => !['allow', 'deny'].includes(key) || !Array.isArray(list))) {
      return [`\`roles.${role}\` must be true, false, or an object with the lists \`allow\` and \`deny\`.`]
    }
    return entries.flatMap(([key, patterns]) => patterns
      .filter(pattern => ![...fields, ...key === 'deny' ? inputs : []].some(matcher([pattern])))
      .map(pattern => `\`roles.${role}.${key}\` has "${pattern}", which matches no field of the schema.`))
  })
}
