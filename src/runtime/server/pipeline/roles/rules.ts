import type { GraphQLSchema } from 'graphql'
import { coordinatesOf, matcher } from '../../core/coordinates'

/**
 * `true` sees everything. With `allow`, a role sees those fields alone.
 * `deny` wins, and may also name arguments and input fields.
 */
export type RoleRule = boolean | { allow?: string[], deny?: string[] }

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
