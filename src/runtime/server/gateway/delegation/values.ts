// A value that a source has answered comes by a fetch plan, or by graphql-tools' delegation. Both are read here.
import { defaultMergedResolver, UNPATHED_ERRORS_SYMBOL } from '@graphql-tools/delegate'
import type { GraphQLResolveInfo } from 'graphql'
import { defaultFieldResolver, getNamedType } from 'graphql'
import { isPromise } from '../../core/result'
import { sourceErrorIn } from '../../core/source-errors'
import { markPlain } from '../../core/source-rules'
import { actsAsDefault } from '../../execute/default-resolvers'
import type { Resolver } from '../../execute/state'
import type { Fetched } from '../fetch/objects'
import { IRREGULAR, PLACE, placeOf, selectedOf } from '../fetch/objects'
import { isCustomLeaf, mapOutputLeaves, parserOf } from '../schema/leaves'

/** The properties that mark an object as a source's answer. */
export const ANSWER_MARKS = [PLACE, UNPATHED_ERRORS_SYMBOL]

/** Whether graphql-tools has fetched it. */
export function isDelegated(value: unknown): boolean {
  return (value as Record<symbol, unknown> | undefined)?.[UNPATHED_ERRORS_SYMBOL] !== undefined
}

/** Whether its fields are resolved already, in either way. */
export function isAnswered(value: unknown): value is Fetched {
  return placeOf(value) !== undefined || isDelegated(value)
}

/** A resolver may give a part of its parent as a value of another type, whose own resolvers must then run. */
export function isAnsweredAs(value: unknown, typeName: string): boolean {
  const place = placeOf(value)
  // The place of a new member has no name.
  return place ? !place.typeName || place.typeName === typeName : isDelegated(value)
}

/** A source's leaves are serialized, and the executor expects the internal values of the gateway's types. */
export function parseLeaves(value: unknown, { returnType }: GraphQLResolveInfo): unknown {
  const type = getNamedType(returnType)
  if (!isCustomLeaf(type)) return value
  const { isConverted, hiddenValues } = type.extensions as { isConverted?: true, hiddenValues?: unknown[] }
  // The scalar of a module or a plugin has a hand in every value.
  const parse = isConverted ? parserOf(type) : (leaf: unknown) => type.parseValue(leaf)
  return mapOutputLeaves(value, returnType, leaf => hiddenValues?.includes(leaf) ? null : parse(leaf))
}

/** graphql-tools gives the error of a merged object a path without the object's row. The executor knows better. */
export function withoutPath(value: unknown): unknown {
  if (isPromise(value)) return value.then(withoutPath, error => Promise.reject(withoutPath(error)))
  return value instanceof Error ? sourceErrorIn(value) ?? value : value
}

const read: Resolver = (parent, args, context, info) => {
  if (isDelegated(parent)) return withoutPath(defaultMergedResolver(parent as never, args, context as never, info))
  const slot = selectedOf(parent, info)?.slot
  return slot ? parseLeaves((parent as Fetched)[slot.key], info) : defaultFieldResolver(parent, args, context, info)
}

/** Reads a field of a source's answer. For any other value, it is the default resolver. */
export const readFetched = markPlain(actsAsDefault(read, [IRREGULAR, UNPATHED_ERRORS_SYMBOL]))
