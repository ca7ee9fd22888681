// Fits the fields of one source to the enums and scalars that the gateway has from another. See `leaves.ts`.
import type { GraphQLField, GraphQLInputType, GraphQLLeafType, GraphQLOutputType, GraphQLSchema } from 'graphql'
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  GraphQLList,
  GraphQLScalarType,
  isListType,
} from 'graphql'
import { inputsOf } from '../../core/coordinates'
import type { OwnArguments } from '../../core/source-rules'
import { isPlain, markPlain } from '../../core/source-rules'
import type { Resolver } from '../../execute/state'
import { mapArguments, serializeInput, serializeLeaf } from './inputs'
import type { ConvertLeaf } from './leaves'
import { isConverted, isCustomLeaf, isSameLeaf, mapInputLeaves, mapOutputLeaves, parserOf, typesInside } from './leaves'

export type Field = GraphQLField<unknown, unknown>

export interface Adapter {
  source: GraphQLSchema
  gateway: GraphQLSchema
  /** The leaf types whose internal values in the gateway are not the source's, each with the gateway's parser. */
  foreignLeaves: Map<string, (serialized: unknown) => unknown>
}

/** `leafOf` gives the type whose values the gateway has. */
export function createAdapter(
  source: GraphQLSchema,
  gateway: GraphQLSchema,
  leafOf: (name: string) => ReturnType<GraphQLSchema['getType']>,
): Adapter {
  const foreignLeaves: Adapter['foreignLeaves'] = new Map()
  for (const own of Object.values(source.getTypeMap())) {
    const chosen = leafOf(own.name)
    if (!chosen || own.name.startsWith('__') || !(isCustomLeaf(own) || isCustomLeaf(chosen))) continue
    const shown = gateway.getType(own.name) as GraphQLLeafType
    if (!isSameLeaf(own, chosen) && !shown.extensions.isFromModule) foreignLeaves.set(own.name, parserOf(shown))
  }
  return { source, gateway, foreignLeaves }
}

function holdsForeign({ foreignLeaves }: Adapter, type: GraphQLInputType): boolean {
  return typesInside(type).some(({ name }) => foreignLeaves.has(name))
}

function toGateway({ foreignLeaves }: Adapter, value: unknown, own: GraphQLLeafType): unknown {
  const parse = foreignLeaves.get(own.name)
  return parse ? parse(own.serialize(value)) : value
}

/** Gives the gateway's arguments and input fields the source's default values, in the gateway's terms. */
export function adaptDefaults(adapter: Adapter): void {
  const { source, gateway, foreignLeaves } = adapter
  if (!foreignLeaves.size) return
  const shownInputs = new Map(inputsOf(gateway))
  for (const [coordinate, { type, defaultValue }] of inputsOf(source)) {
    const shown = shownInputs.get(coordinate)
    if (!shown || defaultValue === undefined || !holdsForeign(adapter, type)) continue
    shown.defaultValue = mapInputLeaves(defaultValue, type, (value, own) => toGateway(adapter, value, own))
  }
}

/** Turns the gateway's arguments into those of a local field. Nothing where they are the same. */
export function adaptArguments(adapter: Adapter, field: Field): OwnArguments | undefined {
  const { gateway, foreignLeaves } = adapter
  const foreignArgs = foreignLeaves.size ? field.args.filter(({ type }) => holdsForeign(adapter, type)) : []
  if (!foreignArgs.length) return

  const toSource: ConvertLeaf = (value, own, sent) => foreignLeaves.has(own.name)
    ? own.parseValue(serializeLeaf(value, gateway.getType(own.name) as GraphQLLeafType, sent))
    : value
  return (args, call) =>
    mapArguments(args, foreignArgs, call, (value, type, sent) => mapInputLeaves(value, type, toSource, sent))
}

/** A local field's `resolve` or `subscribe` for the gateway. The same function, unless a value needs converting. */
export function adaptResolver(adapter: Adapter, field: Field, hook: 'resolve' | 'subscribe'): Resolver | undefined {
  const own = field[hook]
  const toOwn = adaptArguments(adapter, field)
  const returned = getNamedType(field.type) as GraphQLLeafType
  const returnsForeign = hook === 'resolve' && adapter.foreignLeaves.has(returned.name)
  if (!toOwn && !returnsForeign) return own

  const adapted: Resolver = (parent, given, context, info) => {
    const args = toOwn ? toOwn(given, { node: info.fieldNodes[0]!, operation: info.operation, context }) : given
    const value = (own ?? defaultFieldResolver)(parent, args, context, info)
    return returnsForeign ? mapOutputLeaves(value, field.type, leaf => toGateway(adapter, leaf, returned)) : value
  }
  return isPlain(own) ? markPlain(adapted) : adapted
}

/** graphql-tools passes a root field's arguments on as they are: a local enum's `0`, where the source wants `SMALL`. */
export function serializingArguments(delegate: Resolver, field: Field): Resolver {
  const converted = field.args.filter(({ type }) => typesInside(type).some(isConverted))
  if (!converted.length) return delegate
  return (parent, args, context, info) => {
    const call = { node: info.fieldNodes[0]!, operation: info.operation, context }
    return delegate(parent, mapArguments(args, converted, call, serializeInput), context, info)
  }
}

const Unparsed = new GraphQLScalarType({ name: 'Unparsed' })

function unparsedLike(declared: GraphQLOutputType): GraphQLOutputType {
  const type = getNullableType(declared)
  return isListType(type) ? new GraphQLList(unparsedLike(type.ofType)) : Unparsed
}

/** graphql-tools parses a delegated leaf by the gateway's type, and gives null in silence where that fails. */
export function keepingLeaves(delegate: Resolver, field: Field): Resolver {
  const returned = getNamedType(field.type)
  if (!isConverted(returned)) return delegate
  const returnType = unparsedLike(field.type)
  const parse = parserOf(returned)
  return markPlain<Resolver>((parent, args, context, info) =>
    mapOutputLeaves(delegate(parent, args, context, { ...info, returnType }), field.type, parse))
}
