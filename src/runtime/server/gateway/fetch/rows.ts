// Keys, and the rows that answer them.
import { fingerprint } from '../../core/fingerprint'

/** Each key once, in the order of its first use. */
export interface Keys {
  list: unknown[]
  /** Gives its index in the list. */
  add: (key: unknown) => number
}

function identityOf(key: unknown): unknown {
  if (typeof key !== 'object') return key
  try {
    return JSON.stringify(key)
  }
  catch {
    return fingerprint(key)
  }
}

export function createKeys(identify: (key: unknown) => unknown = identityOf): Keys {
  const list: unknown[] = []
  const indexes = new Map<unknown, number>()
  function add(key: unknown): number {
    const identity = identify(key)
    let index = indexes.get(identity)
    if (index === undefined) indexes.set(identity, index = list.push(key) - 1)
    return index
  }
  return { list, add }
}

/** Rows that are matched by their order must be as many as the keys, or each could go to another's parent. */
export function checkRowCount(answer: unknown, keys: unknown[], { name }: { name: string }, cure: string): unknown[] {
  const rows = Array.isArray(answer) ? answer : [answer]
  if (rows.length === keys.length || !rows.length) return rows
  throw new Error(`"${name}" answered ${keys.length} keys with ${rows.length} rows. ${cure}`)
}

/** A row that has failed shows no key. So a key without a row may be that one's, and is not known to have none. */
export function firstFailure(rows: unknown): Error | undefined {
  return Array.isArray(rows) ? rows.find(row => row instanceof Error) : undefined
}

/** What `valuesFromResults` has made of `rows`, with such a failure for each key that it has left without a row. */
export function withFailures(matched: unknown[], rows: unknown, keys: readonly unknown[]): unknown[] {
  const failure = firstFailure(rows)
  return failure && Array.isArray(matched) ? keys.map((_, at) => matched[at] ?? failure) : matched
}
