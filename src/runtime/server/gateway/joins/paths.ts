// Reads an `at` or a `matchBy`. A fetched object holds its fields, and those of a local one may have resolvers.
import type { FieldNode, GraphQLObjectType, GraphQLResolveInfo, GraphQLSchema, SelectionSetNode } from 'graphql'
import { defaultFieldResolver, getArgumentValues, getNamedType, isObjectType, Kind } from 'graphql'
import { memoizeByIdentity } from '../../core/memoize'
import { isPromise } from '../../core/result'
import { subselections } from '../../core/selection'
import { isRowField } from '../../core/source-rules'
import { exceptionsOf } from '../../execute/default-resolvers'
import type { Resolver } from '../../execute/state'
import { isAnswered } from '../delegation/values'
import type { FieldDefinition } from '../fetch/service'
import { readPath } from './match'

/** Gives the value, or a promise of it. */
export type PathReader = (object: unknown, context: unknown, info: GraphQLResolveInfo) => unknown

interface Segment {
  parentType: GraphQLObjectType
  field: FieldDefinition
  /** As it stands before middleware. */
  resolve: Resolver | undefined
}

export interface Path {
  names: string[]
  typeName: string
  /** The joined field, whose parent may hold the key under the same name. */
  own?: FieldDefinition
  /** Whether the caller's selection applies to what the path leads to. */
  isAnswer?: boolean
}

export function createPathReader(schema: GraphQLSchema, path: Path): PathReader {
  const { names } = path
  const segments = segmentsOf(schema, path)
  if (!segments.length) return object => readPath(object, names)
  const keyNodes = nodesAlong(segments, undefined)
  const answerNodes = memoizeByIdentity((nodes: readonly FieldNode[]) => nodesAlong(segments, selectionOf(nodes)))

  return (object, context, info) => {
    if (isAnswered(object)) return readPath(object, names)
    const nodes = path.isAnswer ? answerNodes(info.fieldNodes) : keyNodes

    function read(value: unknown, depth: number): unknown {
      if (isPromise(value)) return value.then(settled => read(settled, depth))
      if (depth === segments.length || value == null || value instanceof Error) return readPath(value, names, depth)
      if (Array.isArray(value)) return flattened(value.map(item => read(item, depth)))
      return read(resolveField(segments[depth]!, nodes[depth]!, value, context, info), depth + 1)
    }
    return read(object, 0)
  }
}

function segmentsOf(schema: GraphQLSchema, { names, typeName, own }: Path): Segment[] {
  const segments: Segment[] = []
  let parentType = schema.getType(typeName)
  for (const name of names) {
    const field = isObjectType(parentType) ? parentType.getFields()[name] : undefined
    if (!field || field === own || isRowField(field)) break
    segments.push({ parentType: parentType as GraphQLObjectType, field, resolve: field.resolve })
    parentType = getNamedType(field.type)
  }
  return segments
}

function selectionOf(nodes: readonly FieldNode[]): SelectionSetNode | undefined {
  const selections = subselections(nodes).flatMap(set => set.selections)
  return selections.length ? { kind: Kind.SELECTION_SET, selections } : undefined
}

/** For each segment, the `fieldNodes` that select the rest of the path. */
function nodesAlong([segment, ...rest]: Segment[], last: SelectionSetNode | undefined): FieldNode[][] {
  if (!segment) return []
  const below = nodesAlong(rest, last)
  const selectionSet = below[0] ? { kind: Kind.SELECTION_SET, selections: below[0] } as const : last
  return [[{ kind: Kind.FIELD, name: { kind: Kind.NAME, value: segment.field.name }, selectionSet }], ...below]
}

function resolveField(
  { parentType, field, resolve }: Segment,
  fieldNodes: FieldNode[],
  parent: object,
  context: unknown,
  info: GraphQLResolveInfo,
): unknown {
  const { name: fieldName, type: returnType } = field
  const property = (parent as Record<string, unknown>)[fieldName]
  const isDefault = !resolve || (exceptionsOf(resolve) && !isAnswered(parent))
  if (isDefault && typeof property !== 'function') return property

  const path = { prev: info.path.prev, key: fieldName, typename: parentType.name }
  const args = getArgumentValues(field, fieldNodes[0]!)
  const ownInfo = { ...info, fieldName, fieldNodes, parentType, returnType, path }
  return (resolve ?? defaultFieldResolver)(parent, args, context, ownInfo)
}

function flattened(items: unknown[]): unknown {
  return items.some(isPromise) ? Promise.all(items).then(settled => settled.flat()) : items.flat()
}
