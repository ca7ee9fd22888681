// Two local sources may define a type alike, and each resolve it in its own way. The gateway has one type of that name,
// so it asks where a value came from.
import type { GraphQLSchema, ResponsePath } from 'graphql'
import { defaultFieldResolver } from 'graphql'
import { isPlain, markPlain } from '../../core/source-rules'
import type { Resolver } from '../../execute/state'

export interface Owners {
  /** The source of the nearest value at or above a field that only one source can have made. */
  of: (path: ResponsePath) => GraphQLSchema | undefined
  /** Wraps a root field's resolver, since a path holds its alias and not its name. */
  noting: (source: GraphQLSchema, resolver: Resolver | undefined) => Resolver
}

export function createOwners(sources: GraphQLSchema[]): Owners {
  const ofRootFields = new WeakMap<ResponsePath, GraphQLSchema>()
  const ofTypes = new Map<string | undefined, GraphQLSchema | undefined>()
  for (const source of sources) {
    for (const name of Object.keys(source.getTypeMap())) ofTypes.set(name, ofTypes.has(name) ? undefined : source)
  }

  return {
    of(path) {
      for (let position: ResponsePath | undefined = path; position; position = position.prev) {
        const owner = ofRootFields.get(position) ?? ofTypes.get(position.typename)
        if (owner) return owner
      }
    },
    noting(source, resolver) {
      const noting: Resolver = (parent, args, context, info) => {
        ofRootFields.set(info.path, source)
        return (resolver ?? defaultFieldResolver)(parent, args, context, info)
      }
      return isPlain(resolver) ? markPlain(noting) : noting
    },
  }
}
