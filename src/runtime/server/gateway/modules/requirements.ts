// A module's resolver says with `selectionSet` what it reads of a parent that a source sends.
import type { FieldNode, GraphQLResolveInfo, SelectionSetNode } from 'graphql'
import { isRecord } from '../../../shared/records'
import { memoizeByIdentity } from '../../core/memoize'
import { isPlain, markPlain } from '../../core/source-rules'
import type { Resolver } from '../../execute/state'
import { findCollision, oncePerField, parentNodesOf } from '../delegation/needs'
import { isDelegated } from '../delegation/values'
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

/** Each such resolver gets those fields under the names that it has asked for. */
export function provideRequirements({ schema, requirements, joins }: Graph): void {
  for (const [coordinate, requirement] of requirements) {
    const field = fieldIn(schema, ...coordinate.split('.') as [string, string])
    const resolve = field?.resolve
    if (!resolve) continue
    const forField = oncePerField<Error | undefined>()
    const collisionAt = (info: GraphQLResolveInfo): Error | undefined => forField(info, () =>
      findCollision(info.fieldNodes.map(requirement), info.parentType.name, parentNodesOf(info), info))
    const providing: Resolver = (parent, args, context, info) => {
      const collision = isDelegated(parent) ? collisionAt(info) : undefined
      return collision ?? resolve(provideFor(parent, info), args, context, info)
    }
    field.resolve = isPlain(resolve) || joins.has(coordinate) ? markPlain(providing) : providing
    const join = joins.get(coordinate)
    if (join) join.resolver = providing
  }
}
