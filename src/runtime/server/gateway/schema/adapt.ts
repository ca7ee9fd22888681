// Fits the fields of one source to the enums and scalars that the gateway has from another. See `leaves.ts`.
import type { GraphQLField, GraphQLLeafType, GraphQLOutputType, GraphQLSchema } from 'graphql'
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  GraphQLList,
  GraphQLScalarType,
  isListType,
} from 'graphql'
import { inputsOf } from '../../core/coordinates'
import { isPlain, markPlain } from '../../core/source-rules'
import type { Resolver } from '../../execute/state'
import type { ConvertLeaf } from './leaves'
import { holdsLeaf, isCustomLeaf, isSameLeaf, mapInputLeaves, mapOutputLeaves, parserOf } from './leaves'

type Field = GraphQLField<unknown, unknown>

export interface Adapter {
  source: GraphQLSchema
  gateway: GraphQLSchema
  /** The leaf types whose internal values in the gateway are not the source's. */
  foreignLeaves: Set<string>
}

/** `leafOf` gives the type whose values the gateway has. */
export function createAdapter(
  source: GraphQLSchema,
  gateway: GraphQLSchema,
  leafOf: (name: string) => ReturnType<GraphQLSchema['getType']>,
): Adapter {
  const foreignLeaves = new Set<string>()
  for (const own of Object.values(source.getTypeMap())) {
    const chosen = leafOf(own.name)
    if (!chosen || own.name.startsWith('__') || !(isCustomLeaf(own) || isCustomLeaf(chosen))) continue
    if (!isSameLeaf(own, chosen)) foreignLeaves.add(own.name)
  }
  return { source, gateway, foreignLeaves }
}

function toGateway({ gateway, foreignLeaves }: Adapter): ConvertLeaf {
  return (value, own) => foreignLeaves.has(own.name)
    ? parserOf(gateway.getType(own.name) as GraphQLLeafType)(own.serialize(value))
    : value
}

function toSource({ gateway, foreignLeaves }: Adapter): ConvertLeaf {
  return (value, own) => foreignLeaves.has(own.name)
    ? own.parseValue((gateway.getType(own.name) as GraphQLLeafType).serialize(value))
    : value
}

/** Gives the gateway's arguments and input fields the source's default values, in the gateway's terms. */
export function adaptDefaults(adapter: Adapter): void {
  const { source, gateway, foreignLeaves } = adapter
  if (!foreignLeaves.size) return
  const shownInputs = new Map(inputsOf(gateway))
  for (const [coordinate, { type, defaultValue }] of inputsOf(source)) {
    const shown = shownInputs.get(coordinate)
    if (!shown || defaultValue === undefined || !holdsLeaf(type, foreignLeaves)) continue
    shown.defaultValue = mapInputLeaves(defaultValue, type, toGateway(adapter))
  }
}

/** A local field's `resolve` or `subscribe` for the gateway. The same function, unless a value needs converting. */
export function adaptResolver(adapter: Adapter, field: Field, hook: 'resolve' | 'subscribe'): Resolver | undefined {
  const { foreignLeaves } = adapter
  const own = field[hook]
  if (!foreignLeaves.size) return own
  const foreignArgs = field.args.filter(({ type }) => holdsLeaf(type, foreignLeaves))
  const returned = getNamedType(field.type)
  const returnsForeign = hook === 'resolve' && foreignLeaves.has(returned.name)
  if (!foreignArgs.length && !returnsForeign) return own

  const [convertInput, convertOutput] = [toSource(adapter), toGateway(adapter)]
  const adapted: Resolver = (parent, given, context, info) => {
    const args = { ...given }
    for (const { name, type } of foreignArgs) {
      if (Object.hasOwn(args, name)) args[name] = mapInputLeaves(args[name], type, convertInput)
    }
    const value = (own ?? defaultFieldResolver)(parent, args, context, info)
    if (!returnsForeign) return value
    return mapOutputLeaves(value, field.type, leaf => convertOutput(leaf, returned as GraphQLLeafType))
  }
  return isPlain(own) ? markPlain(adapted) : adapted
}

const Unparsed = new GraphQLScalarType({ name: 'Unparsed' })

function unparsedLike(declared: GraphQLOutputType): GraphQLOutputType {
  const type = getNullableType(declared)
  return isListType(type) ? new GraphQLList(unparsedLike(type.ofType)) : Unparsed
}

/** graphql-tools parses a delegated leaf by the gateway's type, and gives null in silence where that fails. */
export function keepingLeaves(delegate: Resolver, field: Field): Resolver {
  const returned = getNamedType(field.type)
  if (!isCustomLeaf(returned)) return delegate
  const returnType = unparsedLike(field.type)
  const parse = parserOf(returned)
  return markPlain<Resolver>((parent, args, context, info) =>
    mapOutputLeaves(delegate(parent, args, context, { ...info, returnType }), field.type, parse))
}
