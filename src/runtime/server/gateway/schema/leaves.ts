// Sources may share a scalar or an enum and each give it other internal values, but the gateway has one type of that
// name. So values are converted, through their serialized form, on their way to and from the other sources.
import type { GraphQLInputType, GraphQLLeafType, GraphQLNamedType, GraphQLOutputType } from 'graphql'
import {
  getNamedType,
  getNullableType,
  GraphQLScalarType,
  isEnumType,
  isInputObjectType,
  isListType,
  isScalarType,
  isSpecifiedScalarType,
} from 'graphql'
import { isRecord } from '../../../shared/records'
import { fingerprint } from '../../core/fingerprint'
import { isPromise } from '../../core/result'

const IDENTITY = new GraphQLScalarType({ name: 'Any' }).serialize

/** Whether a type's internal values can differ from what goes over the wire. */
export function isCustomLeaf(type: GraphQLNamedType | undefined): type is GraphQLLeafType {
  if (isEnumType(type)) return true
  if (!isScalarType(type) || isSpecifiedScalarType(type)) return false
  return type.serialize !== IDENTITY || type.parseValue !== IDENTITY
}

/** Whether values are converted between one of the gateway's types and a source that is delegated to. */
export function isConverted(type: GraphQLNamedType): type is GraphQLLeafType {
  // A module's scalar is there to have a hand in every value, a remote's too.
  return isCustomLeaf(type) && !type.extensions.isFromModule
}

/** Whether two types of one name have the same internal values. */
export function isSameLeaf(a: GraphQLNamedType, b: GraphQLNamedType): boolean {
  if (isEnumType(a) && isEnumType(b)) return a.getValues().every(({ name, value }) => b.getValue(name)?.value === value)
  return isScalarType(a) && isScalarType(b) && a.serialize === b.serialize && a.parseValue === b.parseValue
}

/** A value that the gateway's type could not hold unchanged, such as one that a remote's enum has gained. */
class Serialized {
  constructor(readonly value: unknown) {}

  toJSON(): unknown {
    return this.value
  }
}

const acceptsSerialized = new WeakSet<GraphQLLeafType>()

/** Gives the conversion from serialized values to those of `type`, which must be the gateway's own copy. */
export function parserOf(type: GraphQLLeafType): (serialized: unknown) => unknown {
  if (!acceptsSerialized.has(type)) {
    acceptsSerialized.add(type)
    const serialize = type.serialize.bind(type)
    type.serialize = ((value: unknown) => value instanceof Serialized ? value.value : serialize(value)) as never
  }
  return (serialized) => {
    try {
      const parsed = type.parseValue(serialized)
      if (parsed != null && fingerprint(type.serialize(parsed)) === fingerprint(serialized)) return parsed
    }
    catch { /* It is valid for its own source. */ }
    return new Serialized(serialized)
  }
}

/** Converts what a resolver returned. Whatever is wrong with it is left for the executor to find, at its place. */
export function mapOutputLeaves(
  value: unknown,
  declared: GraphQLOutputType,
  convert: (leaf: unknown) => unknown,
): unknown {
  if (isPromise(value)) return value.then(settled => mapOutputLeaves(settled, declared, convert))
  if (value == null || value instanceof Error) return value

  const type = getNullableType(declared)
  if (isListType(type)) {
    const mapItem = (item: unknown): unknown => mapOutputLeaves(item, type.ofType, convert)
    if (typeof value !== 'object') return value
    if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, mapItem)
    return Symbol.asyncIterator in value ? mapItemsLater(value as AsyncIterable<unknown>, mapItem) : value
  }
  try {
    return convert(value)
  }
  catch (error) {
    return error instanceof Error ? error : new Error(String(error))
  }
}

async function* mapItemsLater(items: AsyncIterable<unknown>, map: (item: unknown) => unknown): AsyncIterable<unknown> {
  for await (const item of items) yield map(item)
}

export type ConvertLeaf = (value: unknown, type: GraphQLLeafType, sent: unknown) => unknown

/** Converts the enums and custom scalars in a coerced input. `sent` is the same input before its coercion. */
export function mapInputLeaves(
  value: unknown,
  declared: GraphQLInputType,
  convert: ConvertLeaf,
  sent?: unknown,
): unknown {
  const type = getNullableType(declared)
  if (value == null) return value
  if (isListType(type)) {
    if (!Array.isArray(value)) return mapInputLeaves(value, type.ofType, convert, sent)
    const sentItems = Array.isArray(sent) ? sent : [sent]
    return value.map((item, index) => mapInputLeaves(item, type.ofType, convert, sentItems[index]))
  }
  if (!isInputObjectType(type)) return isSpecifiedScalarType(type) ? value : convert(value, type, sent)
  if (!isRecord(value)) return value

  const fields = type.getFields()
  const sentFields = isRecord(sent) ? sent : {}
  return Object.fromEntries(Object.entries(value).map(([name, item]) =>
    [name, fields[name] ? mapInputLeaves(item, fields[name].type, convert, sentFields[name]) : item]))
}

/** The named types that an input of this type can hold, at any depth. */
export function typesInside(declared: GraphQLInputType): GraphQLNamedType[] {
  const reached = new Set([getNamedType(declared)])
  for (const type of reached) {
    if (!isInputObjectType(type)) continue
    for (const field of Object.values(type.getFields())) reached.add(getNamedType(field.type))
  }
  return [...reached]
}
