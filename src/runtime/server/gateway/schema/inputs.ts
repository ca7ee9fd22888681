// The gateway's scalar may parse a value into less than the caller sent, as a `Date` does with an offset.
// So another source gets what was sent, wherever that still parses into the value at hand.
import type { FieldNode, GraphQLArgument, GraphQLInputType, GraphQLLeafType, GraphQLResolveInfo } from 'graphql'
import { valueFromASTUntyped } from 'graphql'
import type { Variables } from '../../../shared/wire'
import type { Context } from '../../core/caller'
import { fingerprint } from '../../core/fingerprint'
import type { ConvertLeaf } from './leaves'
import { isConverted, mapInputLeaves } from './leaves'

/** The key, in an operation's context, of its variables as the caller sent them. */
export const SENT_VARIABLES = Symbol('sent variables')

type Call = Pick<GraphQLResolveInfo, 'operation'> & { context: unknown }

export function sentVariablesOf({ operation, context }: Call): Variables {
  const sent: Variables = Object.create(null)
  for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
    if (defaultValue) sent[variable.name.value] = valueFromASTUntyped(defaultValue)
  }
  return Object.assign(sent, (context as Context | undefined)?.[SENT_VARIABLES])
}

/** The serialized form of one of the gateway's values. `sent` is what stood in its place in the request. */
export function serializeLeaf(value: unknown, type: GraphQLLeafType, sent: unknown): unknown {
  try {
    if (sent !== undefined && fingerprint(type.parseValue(sent)) === fingerprint(value)) return sent
  }
  catch { /* It was a literal that only `parseLiteral` takes. */ }
  return type.serialize(value)
}

/** A coerced input, for a source that is delegated to. */
export function serializeInput(value: unknown, type: GraphQLInputType, sent: unknown): unknown {
  const convert: ConvertLeaf = (leaf, leafType, sentLeaf) => {
    try {
      return isConverted(leafType) ? serializeLeaf(leaf, leafType, sentLeaf) : leaf
    }
    catch {
      // A scalar that is for input only, or a value that middleware has put there. The source is its judge.
      return leaf
    }
  }
  return mapInputLeaves(value, type, convert, sent)
}

/** A copy of `args`, with those of `definitions` converted. */
export function mapArguments(
  args: Record<string, unknown>,
  definitions: GraphQLArgument[],
  call: Call & { node: FieldNode },
  convert: (value: unknown, type: GraphQLInputType, sent: unknown) => unknown,
): Record<string, unknown> {
  const mapped = { ...args }
  const variables = sentVariablesOf(call)
  for (const { name, type } of definitions) {
    if (!Object.hasOwn(args, name)) continue
    const written = call.node.arguments?.find(argument => argument.name.value === name)?.value
    mapped[name] = convert(args[name], type, written && valueFromASTUntyped(written, variables))
  }
  return mapped
}
