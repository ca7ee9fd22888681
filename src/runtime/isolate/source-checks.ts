// Where a module and a source would each work, and together would go wrong in silence.
import { Kind } from 'graphql'
import type { Definition } from '../server/definition'
import { describeRootClash, ROOTS } from '../server/gateway/definition'
import { isRowField, originFor, originOf, rulesOf, schemaFields } from '../server/core/source-rules'
import type { Composition } from '../server/gateway/modules/compose'
import type { Module } from '../server/gateway/modules/load'
import { namedPatterns } from '../server/gateway/modules/middleware'
import { hasOrdinaryType } from '../server/gateway/schema/stitch'
import { matcher } from '../server/core/coordinates'
import { isRecord } from '../shared/records'

/** A module's `type Subscription` would silently add its fields to a source's ordinary type of that name. */
export function checkRootNames({ members, ingredients }: Composition): string[] {
  function usesAsRoot({ definitions, resolvers }: Module, name: string): boolean {
    return definitions.some(node => node.kind === Kind.OBJECT_TYPE_DEFINITION && node.name.value === name)
      || resolvers.some(({ type, value }) => type === name && isRecord(value) && !!value.subscribe)
  }

  return ROOTS.flatMap((name) => {
    const module = ingredients().modules.find(candidate => usesAsRoot(candidate, name))
    const owner = module && members.find(member => member.isMounted && hasOrdinaryType(member.shown(), name))
    if (!owner) return []
    return describeRootClash(name, `Module "${module.name}"`, owner.source)
  })
}

/** Middleware that is meant for the rows of a source needs those rows whole, and a delegation gives only a part. */
export function checkDelegatedMiddleware(composition: Composition, { sources }: Definition): string[] {
  const { members, ingredients, schema } = composition
  const middleware = ingredients().modules.flatMap(module => module.middleware)
  return sources.flatMap((source) => {
    const rules = source.type === 'local' && rulesOf(source.schema)
    if (!rules || members.some(member => member.source.name === source.name && member.isEmbedded)) return []

    const nestedFields = [...schemaFields(schema())]
      .filter(({ field }) => isRowField(field) && originOf(field)?.startsWith(originFor(rules, '')))
      .map(({ coordinate }) => coordinate)
    return middleware.flatMap((entry) => {
      const guarded = nestedFields.find(matcher(namedPatterns(entry)))
      if (!guarded) return []
      return `${entry.label}  The middleware for "${guarded}" cannot see its row or change its arguments, `
        + `since \`stitch\` transforms or merges the types of source "${source.name}". `
        + `Use a rule in its \`permissions\` instead.`
    })
  })
}
