// A merge step: from objects to keys, to lookups, and from the rows that answer them back to the objects.
import { getNamedType, isRequiredArgument } from 'graphql'
import { isRecord } from '../../../shared/records'
import { memoizeByIdentity } from '../../core/memoize'
import { isPromise } from '../../core/result'
import { SourceError } from '../../core/source-errors'
import type { Lookup } from './call'
import type { Fetched } from './objects'
import { copy, provide, toCallersPath } from './objects'
import type { MergeStep, Slot } from './plan'
import { ownTypeName, selectionOfMerge } from './print'
import type { Printed } from './printed'
import { asFragment } from './printed'
import type { Receiver } from './receive'
import { receive } from './receive'
import { checkRowCount, createKeys, withFailures } from './rows'
import type { Keys } from './rows'
import { fieldIn } from './service'
import type { Task } from './task'

/** Objects that ask one step for the same fields. */
interface Party {
  step: MergeStep
  slots: Slot[]
  objects: Fetched[]
  /** For each object, what its entry makes of it: a key, or arguments. */
  keys: unknown[]
}

/** `hasFailures` says whether an error may stand anywhere in the objects. */
export function formParties(step: MergeStep, objects: Fetched[], hasFailures: boolean): Party[] {
  const { entry, slots } = step
  const computed = slots.filter(slot => slot.inputSet)
  const parties = new Map<string, Party>()

  for (const object of objects) {
    const keyed = entry.keySet ? provide(object, entry.keySet) : object
    if (keyed instanceof Error || lacksKey(step, keyed)) {
      for (const { key } of slots) object[key] = keyed instanceof Error ? keyed : null
      continue
    }

    // A computed field whose input has failed fails too. The others are still asked for.
    let source = keyed
    let failed = ''
    for (const { key, inputSet } of computed) {
      const provided = provide(source, inputSet!)
      if (provided instanceof Error) [object[key], failed] = [provided, `${failed} ${key}`]
      else source = provided
    }
    if (!parties.has(failed)) {
      const wanted = failed ? slots.filter(({ key }) => !failed.split(' ').includes(key)) : slots
      parties.set(failed, { step, slots: wanted, objects: [], keys: [] })
    }
    const party = parties.get(failed)!
    party.objects.push(object)
    party.keys.push(keyOf(step, hasFailures ? copy(source, () => undefined) : source))
  }
  return [...parties.values()].filter(party => party.slots.length)
}

function lacksKey({ entry, place }: MergeStep, object: Fetched): boolean {
  const needs = entry.keySet && place.needs.get(entry.keySet)
  return !!needs?.length && needs.every(({ as }) => object[as] == null)
}

function keyOf({ entry }: MergeStep, object: unknown): unknown {
  try {
    return entry.argsFromKeys ? entry.key?.(object) : entry.args!(object)
  }
  catch (error) {
    return SourceError.of(error)
  }
}

/** `key` may be async. */
export function settleKeys(parties: Party[]): Promise<unknown> | undefined {
  const waiting = parties.filter(({ keys }) => keys.some(isPromise))
  if (!waiting.length) return
  const settle = (key: unknown): Promise<unknown> => Promise.resolve(key).catch(SourceError.of)
  return Promise.all(waiting.map(async party => party.keys = await Promise.all(party.keys.map(settle))))
}

/** Parties that ask the same of one entry share their keys, wherever in the result they stand. */
export function mergeTasks(parties: Party[], receiver: Receiver): Task[] {
  const groups: { selection: Printed, parties: Party[] }[] = []
  for (const party of parties) {
    const { step, slots } = party
    const selection = slots === step.slots ? step.selection : selectionOfMerge(step, slots)
    const group = groups.find(other =>
      other.parties[0]!.step.entry === step.entry && other.selection.text === selection.text)
    if (group) group.parties.push(party)
    else groups.push({ selection, parties: [party] })
  }
  return groups.map(group => mergeTask(group.parties, group.selection, receiver))
}

function mergeTask(parties: Party[], selection: Printed, receiver: Receiver): Task {
  const { step } = parties[0]!
  const keys = createKeys(step.entry.dataLoaderOptions?.cacheKeyFn)
  const indexes = parties.map(party => party.keys.map(key => key == null || key instanceof Error ? -1 : keys.add(key)))
  const { lookups, rows } = (step.entry.argsFromKeys ? lookUpInBatches : lookUpOneByOne)(step, keys, selection)

  function finish(): void {
    const found = rows()
    // A party marks the objects that it gets, so each needs its own.
    const hasNested = step.slots.some(slot => slot.below)
    const copies = parties.map((_, at) => at && hasNested ? copy(found) as unknown[] : found)
    for (const [at, party] of parties.entries()) fill(party, indexes[at]!, copies[at]!, receiver)
  }
  return { lookups, finish }
}

interface Search {
  lookups: Lookup[]
  /** After the call: a row, a null or an error for each key. */
  rows: () => unknown[]
}

function lookUpOneByOne(step: MergeStep, { list }: Keys, whole: Printed): Search {
  const field = fieldIn(step.service.schema, 'Query', step.entry.fieldName!)!
  const required = field.args.filter(isRequiredArgument)
  const returned = getNamedType(field.type).name
  const selection = list.length > 1 ? asFragment(whole, ownTypeName(step.service, returned)) : whole
  const lookups = (list as Lookup['args'][]).map((args): Lookup => ({ step, field, args, selection }))
  // One that lacks an argument would have the service refuse the whole call.
  const isComplete = ({ args }: Lookup): boolean => required.every(({ name }) => args[name] != null)
  return { lookups: lookups.filter(isComplete), rows: () => lookups.map(({ answer }) => answer) }
}

function lookUpInBatches(step: MergeStep, { list }: Keys, selection: Printed): Search {
  const { service, entry } = step
  const field = fieldIn(service.schema, 'Query', entry.fieldName!)!
  const { batch = true, maxBatchSize = Infinity } = entry.dataLoaderOptions ?? {}
  const size = batch ? maxBatchSize : 1
  const batches: { keys: unknown[], lookup: Lookup, failure?: Error }[] = []
  for (let start = 0; start < list.length; start += size) {
    const keys = list.length <= size ? list : list.slice(start, start + size)
    const lookup: Lookup = { step, field, args: {}, selection }
    try {
      batches.push({ keys, lookup: Object.assign(lookup, { args: entry.argsFromKeys!(keys) }) })
    }
    catch (error) {
      batches.push({ keys, lookup, failure: SourceError.of(error) })
    }
  }

  function rowsOf({ keys, lookup, failure }: typeof batches[number]): unknown[] {
    const answer = failure ?? lookup.answer
    try {
      if (answer == null || answer instanceof Error) return keys.map(() => SourceError.flatten(answer))
      if (!entry.valuesFromResults) return checkRowCount(answer, keys, field, 'Give its `merge` a `valuesFromResults`.')
      const matched = withFailures(entry.valuesFromResults(answer, keys), answer, keys)
      return keys.map((_, at) => matched[at])
    }
    catch (error) {
      return keys.map(() => SourceError.of(error))
    }
  }
  return {
    lookups: batches.filter(({ failure }) => !failure).map(({ lookup }) => lookup),
    rows: () => batches.length === 1 ? rowsOf(batches[0]!) : batches.flatMap(rowsOf),
  }
}

function fill({ step, slots, objects, keys }: Party, indexes: number[], rows: unknown[], receiver: Receiver): void {
  const received: (Fetched | undefined)[] = []
  // The error of a whole call stands for each of its rows.
  const failedRowOf = memoizeByIdentity((error: Error): Fetched => {
    const failure = failureOf(error)
    return Object.fromEntries(slots.map(({ key }) => [key, failure]))
  })
  for (let at = 0; at < objects.length; at++) {
    const index = indexes[at]!
    const row = index < 0 ? fieldsOf(keys[at]) : received[index] ??= fieldsOf(rows[index])
    const object = objects[at]!
    for (const { key } of slots) object[key] = row[key] ?? null
  }

  function fieldsOf(row: unknown): Fetched {
    if (row instanceof Error) return failedRowOf(row)
    if (row != null && !isRecord(row)) return failedRowOf(new Error(`A row of "${step.entry.fieldName}" is no object.`))
    const fields = (row ?? {}) as Fetched
    for (const { key, below } of slots) {
      if (below) fields[key] = receive(receiver, fields[key], below)
    }
    return fields
  }

  /** Where one field has taken the row with it, the others report that field's error, at that field's path. */
  function failureOf(error: Error): Error {
    const places = new Map([[step.place.typeName, step.place]])
    return SourceError.of(error).withPaths(path => toCallersPath(path, { places })).fromSibling()
  }
}
