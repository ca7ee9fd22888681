import type { DocumentNode, GraphQLSchema } from 'graphql'
import { TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import { memoizeByIdentity } from '../core/memoize'
import type { Runner } from '../core/result'
import { mapOutput } from '../core/result'
import type { Renames } from './definition'
import { findTypenames, replaceTypenames } from './typenames'

/** Runs a document on a remote that knows its types or root fields by other names. */
export function withRenames(
  document: DocumentNode,
  schema: GraphQLSchema,
  renames: Renames,
  prepare: (own: DocumentNode) => Runner,
): Runner {
  const run = prepare(toOwnNames(document, schema, renames))
  const typenames = findTypenames(document)
  if (!typenames) return run

  const shownNames = shownNamesOf(renames)
  return async (variables, context) => mapOutput(await run(variables, context), ({ data, errors }) => {
    replaceTypenames(data, typenames, own => shownNames.get(own) ?? own)
    return { data, errors }
  })
}

function toOwnNames(document: DocumentNode, schema: GraphQLSchema, { types, fields }: Renames): DocumentNode {
  const typeInfo = new TypeInfo(schema)
  return visit(document, visitWithTypeInfo(typeInfo, {
    NamedType: {
      leave(node) {
        const shown = node.name.value
        if (Object.hasOwn(types, shown)) return { ...node, name: { ...node.name, value: types[shown] } }
      },
    },
    Field: {
      leave(node) {
        const value = fields[`${typeInfo.getParentType()?.name}.${node.name.value}`]
        if (value) return { ...node, alias: node.alias ?? node.name, name: { ...node.name, value } }
      },
    },
  }))
}

/** The gateway's names of a source's types, by its own. */
export const shownNamesOf = memoizeByIdentity(({ types }: Renames) =>
  new Map(Object.entries(types).map(([shown, own]) => [own, shown])))
