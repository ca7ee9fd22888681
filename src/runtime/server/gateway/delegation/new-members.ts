// A remote may gain a member of a union or an interface after the build. Forwarded, its values reach the caller.
// To complete them the same way, the gateway's schema lends a stand-in type, under a key that no document can spell.
import type { StitchingInfo } from '@graphql-tools/delegate'
import type { DocumentNode, FieldNode, GraphQLFieldConfig, GraphQLSchema } from 'graphql'
import { GraphQLObjectType, isInterfaceType, isObjectType, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import { LRUCache } from 'lru-cache'
import { once } from '../../core/result'
import { findTypenames, replaceTypenames } from '../typenames'
import { readFetched } from './values'

/** An interface's name, and that of one of its fields. */
export type Coordinate = [string, string]

const standIns = new WeakMap<GraphQLSchema, LRUCache<string, GraphQLObjectType>>()

/** Gives a function that replaces each unknown `__typename` in a remote's data with the key of a stand-in. */
export function prepareNewMembers(
  document: DocumentNode,
  remote: GraphQLSchema,
  gateway: GraphQLSchema,
): (data: unknown) => void {
  // A local resolver may delegate with its own schema in `info`, and that one is not ours to change.
  const typenames = gateway.extensions.stitchingInfo ? findTypenames(document) : undefined
  if (!typenames) return () => {}
  const interfaceFields = once(() => findInterfaceFields(document, remote))

  return data => replaceTypenames(data, typenames, (name, object, { fields }) => {
    if (remote.getType(name)) return name
    const received = [...fields].filter(([key]) => Object.hasOwn(object, key)).flatMap(([, nodes]) => nodes)
    const coordinates = received.map(node => interfaceFields().get(node)).filter(coordinate => !!coordinate)
    return admitNewMember(name, coordinates, remote, gateway)
  })
}

/** Gives the key of a stand-in for a type of which the remote has sent these fields. */
export function admitNewMember(
  name: string,
  coordinates: Coordinate[],
  remote: GraphQLSchema,
  gateway: GraphQLSchema,
): string {
  if (!/^[a-z]\w*$/i.test(name)) return name
  const key = `new ${name} ${coordinates}`
  const known = standInsOf(gateway)
  if (!known.has(key)) known.set(key, createStandIn(name, coordinates, remote, gateway))
  return key
}

function findInterfaceFields(document: DocumentNode, remote: GraphQLSchema): Map<FieldNode, Coordinate> {
  const found = new Map<FieldNode, Coordinate>()
  const typeInfo = new TypeInfo(remote)
  visit(document, visitWithTypeInfo(typeInfo, {
    Field(node) {
      const parent = typeInfo.getParentType()
      if (isInterfaceType(parent) && node.name.value !== '__typename') found.set(node, [parent.name, node.name.value])
    },
  }))
  return found
}

/** It has the fields that the remote sent, and no others. So it can pass for a member of every abstract type. */
function createStandIn(
  name: string,
  coordinates: Coordinate[],
  remote: GraphQLSchema,
  gateway: GraphQLSchema,
): GraphQLObjectType {
  const { fieldNodesByField } = gateway.extensions.stitchingInfo as StitchingInfo
  const fields: Record<string, GraphQLFieldConfig<unknown, unknown>> = {}

  for (const [interfaceName, field] of coordinates) {
    const shown = gateway.getType(interfaceName)
    if (!isInterfaceType(shown) || !shown.getFields()[field]) continue
    // Whatever guards the field in every known member guards it in this one.
    const resolvers = gateway.getPossibleTypes(shown)
      .filter(member => remote.getType(member.name))
      .toSorted((a, b) => Number(!!fieldNodesByField[a.name]?.[field]) - Number(!!fieldNodesByField[b.name]?.[field]))
      .map(member => member.getFields()[field]!.resolve)
    const resolve = resolvers.includes(readFetched) ? undefined : resolvers[0]
    fields[field] = { ...shown.toConfig().fields[field]!, resolve: resolve ?? readFetched }
  }
  return new GraphQLObjectType({ name, fields, extensions: { isStandIn: true } })
}

/** Executors find a value's type by these two methods. Introspection and validation never meet a stand-in. */
function standInsOf(schema: GraphQLSchema): LRUCache<string, GraphQLObjectType> {
  if (standIns.has(schema)) return standIns.get(schema)!
  const types = new LRUCache<string, GraphQLObjectType>({ max: 1000 })
  standIns.set(schema, types)

  const [getType, isSubType] = [schema.getType.bind(schema), schema.isSubType.bind(schema)]
  schema.getType = name => getType(name) ?? types.get(name)
  schema.isSubType = (abstractType, type) =>
    (isObjectType(type) && !!type.extensions.isStandIn) || isSubType(abstractType, type)
  return types
}
