import type { GraphQLSchema } from 'graphql'
import { isObjectType } from 'graphql'
import type { SourceRules } from '../../core/source-rules'
import { originFor, originOf, schemaFields } from '../../core/source-rules'
import { fieldAliases, matcher } from '../../core/coordinates'

export interface Visibility {
  /** Absent where everything is allowed. */
  allows?: (coordinate: string) => boolean
  denies: (coordinate: string) => boolean
}

export interface RoleVisibility extends Visibility {
  /** The origins of the sources' fields that the role's lists hide. */
  hiddenFields: Set<string>
}

interface Lists {
  allow?: string[]
  deny?: string[]
}

/** What one role sees of the gateway, by its own lists and by the rules of the sources. */
export function visibilityOf(
  schema: GraphQLSchema,
  role: string,
  lists: Lists,
  sources: SourceRules[],
): RoleVisibility {
  const allows = lists.allow && matcher(lists.allow)
  const isDenied = matcher(lists.deny ?? [])
  const names = namesByOrigin(sources.length ? schema : undefined)
  const hidden = new Set<string>()
  const hiddenFields = new Set<string>()

  for (const source of sources) {
    // A type that two sources define alike has the marks of only one.
    const namesOf = (own: string): string[] => names.get(originFor(source, own)) ?? [own]
    const isFieldDenied = (own: string): boolean => namesOf(own).some(isDenied)
    const isFieldHidden = (own: string): boolean => isFieldDenied(own) || (!!allows && !namesOf(own).some(allows))

    for (const own of source.hidden(role)) hidden.add(namesOf(own)[0]!)

    for (const { field, tellsOf } of source.disclosures) {
      for (const own of tellsOf.filter(isFieldHidden)) hiddenFields.add(originFor(source, own))
      const shownAs = namesOf(field)[0]!
      // A role may be given a total without its rows, but only by name, and never against `deny`.
      const isAllowedByName = lists.allow?.includes(shownAs)
      if (tellsOf.every(isAllowedByName ? isFieldDenied : isFieldHidden)) hidden.add(shownAs)
    }
  }
  return { allows, hiddenFields, denies: coordinate => isDenied(coordinate) || hidden.has(coordinate) }
}

/** The coordinates by which a rule can name each marked field. Its own comes first. */
function namesByOrigin(schema: GraphQLSchema | undefined): Map<string, string[]> {
  const names = new Map<string, string[]>()
  for (const { type, field, coordinate } of schema ? schemaFields(schema) : []) {
    const origin = originOf(field)
    if (origin) names.set(origin, isObjectType(type) ? fieldAliases(type, field.name) : [coordinate])
  }
  return names
}
