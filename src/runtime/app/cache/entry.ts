import type { Outcome } from '../../shared/error'
import type { Flight } from './flight'
import type { CacheOption } from './policy'

export type EntryStatus
  /** There is no result. */
  = | 'empty'
  /** The data may be reused, for as long as a query's `ttl` allows. */
    | 'fresh'
  /** The app has asked for new data, though nothing is known to have changed. */
    | 'expired'
  /** The data is known to be out of date, or is a guess. */
    | 'stale'
  /** The last request had an error. There may be partial or earlier data. */
    | 'failed'

/** How a caller wants an entry's result. */
export interface Use {
  cache?: CacheOption
  /** Whether to ask the server, whatever else could answer. */
  force?: boolean
  /** Whether the result is for the next caller. */
  isPrefetch?: boolean
}

/** What is known of one query with one set of variables and headers. */
export interface Entry extends Outcome {
  status: EntryStatus
  /** When the data arrived. */
  time?: number
  /** The prerendered or cached page that the data came with, if it was not fetched for this visitor. */
  page?: string
  /** Set by `prefetch`, until the next use. Says whether that use needs no request. */
  takePrefetched?: (use: Use) => boolean
  flight?: Flight
  /** The store's count of `mutations` when the last request went out. */
  sentAfter?: number
}

/** Picks the entries whose keys start with one of `prefixes`, and those whose queries select one of `types`. */
export interface Selector {
  prefixes: string[]
  types?: string[]
}

export function isNamed({ prefixes }: Selector, key: string): boolean {
  return prefixes.some(prefix => key.startsWith(prefix))
}

/** Until its first reply, a query may select any type. */
export function selectsAny(selected: string[] | undefined, types: string[] = []): boolean {
  return types.some(type => !selected || selected.includes(type))
}

export function matches(selector: Selector, key: string, selected: string[] | undefined): boolean {
  return isNamed(selector, key) || selectsAny(selected, selector.types)
}

export function statusOf({ data, error }: Outcome): EntryStatus {
  if (error) return 'failed'
  return data ? 'fresh' : 'empty'
}

export function isYounger({ time = 0 }: Entry, age: number): boolean {
  return Date.now() - time < age
}

/** Whether it holds good data that was fetched for this visitor, less than `age` milliseconds ago. */
export function isOwnAndYounger(entry: Entry, age: number): boolean {
  return entry.status === 'fresh' && !entry.page && isYounger(entry, age)
}
