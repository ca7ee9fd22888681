// Fetched fields stand in one object under the caller's response keys, beside those that keys and resolvers need.
import type { FieldNode } from 'graphql'
import { print } from 'graphql'
import { isCondition, isIncremental } from '../../core/selection'

/** A field as it goes upstream: its name, its arguments, and the directives of all its nodes. */
export function mergeNodes(nodes: FieldNode[]): FieldNode {
  const { kind, name, arguments: args } = nodes[0]!
  const directives = nodes.flatMap(node => node.directives ?? [])
    .filter(directive => !isCondition(directive) && !isIncremental(directive))
  const firstOfEach = directives.filter(({ name }, index) =>
    nodes.length === 1 || directives.findIndex(other => other.name.value === name.value) === index)
  return { kind, name, arguments: args, directives: firstOfEach }
}

/** Equal for fields that one fetch can serve. */
export function signatureOf(node: FieldNode): string {
  return node.arguments?.length || node.directives?.length ? print(node) : node.name.value
}

/**
 * The keys that a field may have, the best first. An alias never takes another field's name, since a resolver that
 * reads `parent.ownerId` must not get what the caller has put there.
 */
export function* candidateKeys(
  wanted: string,
  name: string,
  isFieldName: (name: string) => boolean,
): Generator<string, never> {
  const isReserved = wanted.startsWith('__') || wanted in Object.prototype
  const isAnothersName = wanted !== name && isFieldName(wanted)
  if (!isReserved && !isAnothersName) yield wanted
  for (let count = 1; ; count++) yield `_${count}_${name}`
}
