import { MapperKind, mapSchema } from '@graphql-tools/utils'
import type { GraphQLSchema } from 'graphql'
import { defaultTypeResolver, GraphQLObjectType, isAbstractType } from 'graphql'
import { isPromise } from '../../core/result'
import type { Renames } from '../definition'
import { shownNamesOf } from '../renames'

/** A copy of a local schema, with its resolvers, whose root types have the gateway's names. */
export function renameRoots(schema: GraphQLSchema, renames: Renames): GraphQLSchema {
  const shownNames = shownNamesOf(renames)
  const renamed = mapSchema(schema, {
    [MapperKind.OBJECT_TYPE]: (type) => {
      const name = shownNames.get(type.name)
      return name ? new GraphQLObjectType({ ...type.toConfig(), name }) : undefined
    },
  })

  // A root may be a member, as Relay's `Query implements Node` is.
  const toShown = (name: string | undefined): string | undefined => shownNames.get(name!) ?? name
  for (const type of Object.values(renamed.getTypeMap())) {
    const hasRoot = isAbstractType(type) && renamed.getPossibleTypes(type).some(({ name }) => renames.types[name])
    if (!hasRoot) continue
    const resolveType = type.resolveType ?? defaultTypeResolver
    type.resolveType = (...args) => {
      const name = resolveType(...args)
      return isPromise(name) ? Promise.resolve(name).then(toShown) : toShown(name)
    }
  }
  return renamed
}
