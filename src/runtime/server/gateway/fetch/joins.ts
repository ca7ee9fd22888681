// A join step: from the keys of a `@resolve` field to lookups, and from their answers to the field's values.
import type { GraphQLResolveInfo } from 'graphql'
import { getNamedType } from 'graphql'
import { fingerprint } from '../../core/fingerprint'
import { distinctKeys, matchBatch, matchByOrder, onlyOfType, readPath, valueOrError } from '../joins/match'
import type { Matching, ValueOf } from '../joins/match'
import type { Lookup } from './call'
import type { Fetched } from './objects'
import { copy, provide, selectedOf } from './objects'
import type { JoinStep } from './plan'
import { ownTypeName } from './print'
import { asFragment } from './printed'
import type { Receiver } from './receive'
import { receive } from './receive'
import type { Task } from './task'

/** Objects whose field has one step and the same arguments. */
export interface JoinParty {
  step: JoinStep
  /** Serialized. */
  args: Record<string, unknown>
  objects: Fetched[]
  /** For each object: a key, a list of keys, nothing, or an error. */
  keys: unknown[]
}

export function keyAt({ join }: JoinStep, object: Fetched): unknown {
  return readPath(provide(object, join.atSet), join.at)
}

/** Not if middleware has changed the key since, or a resolver has moved the parent to where more is selected. */
export function isPrefetched(parent: unknown, info: GraphQLResolveInfo): boolean {
  const { slot, nodes } = selectedOf(parent, info) ?? {}
  if (slot?.step?.kind !== 'join' || !info.fieldNodes.every(node => nodes!.includes(node))) return false
  const [joinedBy, key] = [(parent as Fetched)[slot.step.keyMark], readPath(parent, slot.step.join.at)]
  return joinedBy === key || joinedBy instanceof Error || fingerprint(joinedBy) === fingerprint(key)
}

/** Parties that ask the same of one root field share their keys, wherever in the result they stand. */
export function joinTasks(parties: JoinParty[], receiver: Receiver): Task[] {
  const groups: JoinParty[][] = []
  for (const party of parties) {
    const group = groups.find(([other]) => asksTheSame(other!, party))
    if (group) group.push(party)
    else groups.push([party])
  }
  return groups.map(group => joinTask(group, receiver))
}

function asksTheSame(a: JoinParty, b: JoinParty): boolean {
  return a.step.join.rootField === b.step.join.rootField
    && a.step.selection.text === b.step.selection.text
    && fingerprint(a.args) === fingerprint(b.args)
}

function joinTask(parties: JoinParty[], receiver: Receiver): Task {
  const { step, args } = parties[0]!
  const { rootField: field, argument, isBatched } = step.join
  const keys = distinctKeys(parties.flatMap(party => party.keys))

  const isRepeated = !isBatched && keys.length > 1 && step.selection.text.startsWith('{')
  const typeName = ownTypeName(step.service, getNamedType(field.type).name)
  const selection = isRepeated ? asFragment(step.selection, typeName) : step.selection
  const lookUp = (key: unknown): Lookup => ({ step, field, args: { ...args, [argument]: key }, selection })
  const lookups = isBatched && keys.length ? [lookUp(keys)] : keys.map(lookUp)

  function finish(): void {
    const answers = lookups.map(({ answer }) => answer)
    // A party marks the objects that it gets, so each needs its own.
    const copies = parties.map((_, at) => at ? copy(answers) as unknown[] : answers)
    for (const [at, party] of parties.entries()) {
      const [slot] = party.step.slots
      const { join: { onlyType }, keyMark } = party.step
      const received = copies[at]!.map(answer => onlyOfType(receive(receiver, answer, slot!.below), onlyType))
      const valueOf = match(party.step, keys, received)
      for (const [index, object] of party.objects.entries()) {
        object[keyMark] = party.keys[index]
        object[slot!.key] = valueOrError(valueOf, party.keys[index])
      }
    }
  }
  return { lookups, finish }
}

function match({ join, definition }: JoinStep, keys: unknown[], answers: unknown[]): ValueOf {
  const { coordinate, rootField, matchBy, isBatched } = join
  const keyOf: Matching['keyOf'] = matchBy && (row => readPath(provide(row as Fetched, matchBy.set), matchBy.path))
  const matching = { coordinate, type: definition.type, rootField, keyOf }
  if (!isBatched) return matchByOrder(matching, keys, answers)
  return matchBatch(matching, keys, keys.length ? answers[0] : [])
}
