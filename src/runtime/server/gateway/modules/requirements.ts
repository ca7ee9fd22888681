// A module's resolver says with `selectionSet` what it reads of a parent that a source sends.
import type { FieldNode, SelectionSetNode } from 'graphql'
import { isRecord } from '../../../shared/records'
import { memoizeByIdentity } from '../../core/memoize'
import { isPlain, markPlain } from '../../core/source-rules'
import type { Resolver } from '../../execute/state'
import { provideFor } from '../fetch/objects'
import type { Graph } from '../fetch/plan'
import { fieldIn, parseSelectionSet } from '../fetch/service'
import type { Module } from './load'

type Requirement = (node: FieldNode) => SelectionSetNode

export function requirementsOf(modules: Module[]): Graph['requirements'] {
  const requirements: Graph['requirements'] = new Map()
  for (const { type, field, value } of modules.flatMap(module => module.resolvers)) {
    const given = field && isRecord(value) ? value.selectionSet as string | Requirement | undefined : undefined
    if (!given) continue
    const set = typeof given === 'string' ? parseSelectionSet(given) : undefined
    requirements.set(`${type}.${field}`, set ? () => set : memoizeByIdentity(given as Requirement))
  }
  return requirements
}

/** Each such resolver gets those fields under the names that it has asked for, or fails with the one that has. */
export function provideRequirements({ schema, requirements, joins }: Graph): void {
  for (const coordinate of requirements.keys()) {
    const field = fieldIn(schema, ...coordinate.split('.') as [string, string])
    const resolve = field?.resolve
    if (!resolve) continue
    const providing: Resolver = (given, args, context, info) => {
      const parent = provideFor(given, info)
      return parent !== given && parent instanceof Error ? parent : resolve(parent, args, context, info)
    }
    field.resolve = isPlain(resolve) || joins.has(coordinate) ? markPlain(providing) : providing
    const join = joins.get(coordinate)
    if (join) join.resolver = providing
  }
}
