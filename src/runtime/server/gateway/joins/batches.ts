// Joins that no fetch plan runs: to a local root field, to a loader with `matchBy`, and through graphql-tools.
import type { GraphQLResolveInfo } from 'graphql'
import type { Context } from '../../core/caller'
import { fingerprint } from '../../core/fingerprint'
import { SourceError } from '../../core/source-errors'
import { afterPromises } from '../../core/ticks'
import type { Matching, ValueOf } from './match'
import { distinctKeys, matchBatch, matchByOrder, valueOrError } from './match'
import type { PathReader } from './paths'

export interface JoinCall {
  args: Record<string, unknown>
  context: Context
  info: GraphQLResolveInfo
}

export interface LocalMatching extends Omit<Matching, 'keyOf'> {
  /** For `matchBy`. */
  readRowKey?: PathReader
}

export interface Finder extends LocalMatching {
  isBatched: boolean
  /** Gets all keys if it is batched, and else one. */
  find: (key: unknown, call: JoinCall) => unknown
}

interface Batch extends JoinCall {
  finder: Finder
  keys: unknown[]
  found: Promise<ValueOf>
}

const OPEN_BATCHES = Symbol('open batches')

/** The parents that reach a field in one tick share a batch. Nothing is kept after it. */
export async function joinInBatch(finder: Finder, key: unknown, call: JoinCall): Promise<unknown> {
  const open = (call.context[OPEN_BATCHES] ??= new Set()) as Set<Batch>
  let batch = [...open].find(other => other.finder === finder && isSameCall(other, call))
  if (!batch) {
    const closed = new Promise<void>(afterPromises).then(() => open.delete(batch!))
    batch = { ...call, finder, keys: [], found: closed.then(() => findAll(finder, distinctKeys(batch!.keys), call)) }
    open.add(batch)
  }
  batch.keys.push(key)
  return valueOrError(await batch.found, key)
}

function isSameCall(a: JoinCall, b: JoinCall): boolean {
  const [nodes, others] = [a.info.fieldNodes, b.info.fieldNodes]
  return a.info.variableValues === b.info.variableValues
    && nodes.length === others.length && nodes.every((node, at) => node === others[at])
    && fingerprint(a.args) === fingerprint(b.args)
}

async function findAll(finder: Finder, keys: unknown[], call: JoinCall): Promise<ValueOf> {
  const find = (key: unknown): Promise<unknown> => settle(() => finder.find(key, call))
  if (!finder.isBatched) return matchByOrder(finder, keys, await Promise.all(keys.map(find)))
  const answer = keys.length ? await find(keys) : []
  const { readRowKey } = finder
  if (!readRowKey) return matchBatch(finder, keys, answer)

  const rows = [answer].flat()
  const rowKeys = await Promise.all(rows.map(row => settle(() => readRowKey(row, call.context, call.info))))
  const keyByRow = new Map(rows.map((row, at) => [row, rowKeys[at]]))
  return matchBatch({ ...finder, keyOf: row => keyByRow.get(row) }, keys, answer)
}

/** What a resolver may give, with its promises settled. An error stands in the place of what has failed. */
async function settle(make: () => unknown): Promise<unknown> {
  try {
    const value = await make()
    const isList = typeof value === 'object' && value !== null && Symbol.iterator in value && !ArrayBuffer.isView(value)
    return isList ? await Promise.all(Array.from(value as Iterable<unknown>, item => settle(() => item))) : value
  }
  catch (error) {
    return error instanceof Error ? error : SourceError.of(error)
  }
}
