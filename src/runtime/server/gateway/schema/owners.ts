// Two local sources may define a type alike, and each resolve it in its own way. The gateway has one type of that name,
// so it asks where a value came from.
import type { FieldNode, GraphQLResolveInfo, GraphQLSchema, ResponsePath } from 'graphql'
import { isObjectType, responsePathAsArray } from 'graphql'
import { collectFields, subselections } from '../../core/selection'
import { ROOTS } from '../definition'

/** Gives the source of the nearest value, at or above a field, that only one source can have made. */
export type Owners = (info: GraphQLResolveInfo) => GraphQLSchema | undefined

export function createOwners(sources: GraphQLSchema[], joinedTo: Map<string, GraphQLSchema>): Owners {
  const ofTypes = new Map<string, GraphQLSchema | undefined>()
  for (const source of sources) {
    for (const name of Object.keys(source.getTypeMap())) ofTypes.set(name, ofTypes.has(name) ? undefined : source)
  }

  const typesWithJoins = new Set([...joinedTo.keys()].map(coordinate => coordinate.split('.')[0]))
  const ofRootFields = new WeakMap<ResponsePath, GraphQLSchema | undefined>()
  function ownerAt(path: ResponsePath, typename: string, info: GraphQLResolveInfo): GraphQLSchema | undefined {
    const hasJoin = path !== info.path && typesWithJoins.has(typename)
    const joined = hasJoin ? joinedTo.get(`${typename}.${fieldNameAt(path, info)}`) : undefined
    if (!ROOTS.includes(typename)) return joined ?? ofTypes.get(typename)
    if (!ofRootFields.has(path)) {
      const name = fieldNameAt(path, info)
      const hasField = (type: unknown): boolean => isObjectType(type) && !!type.getFields()[name]
      ofRootFields.set(path, sources.find(source => hasField(source.getType(typename))))
    }
    return ofRootFields.get(path)
  }

  return (info) => {
    for (let path: ResponsePath | undefined = info.path; path; path = path.prev) {
      const owner = path.typename && ownerAt(path, path.typename, info)
      if (owner) return owner
    }
  }
}

/** A path holds aliases, and not names. */
function fieldNameAt(path: ResponsePath, { operation, fragments, variableValues }: GraphQLResolveInfo): string {
  const definitions = new Map(Object.entries(fragments))
  let sets = [operation.selectionSet]
  let nodes: FieldNode[] = []
  for (const key of responsePathAsArray(path)) {
    if (typeof key === 'number') continue
    nodes = collectFields(sets, definitions, { variables: variableValues }).get(key) ?? []
    sets = subselections(nodes)
  }
  return nodes[0]?.name.value ?? ''
}
