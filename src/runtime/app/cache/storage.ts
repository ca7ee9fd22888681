import { isRecord } from '../../shared/records'
import type { Entry, Matcher } from './store'

const VERSION = 1
const MAX_ENTRIES = 100

interface Stored extends Pick<Entry, 'data' | 'types' | 'time'> {
  expires: number
}

export interface Disk {
  get: (key: string) => Pick<Entry, 'data' | 'types' | 'time'> | undefined
  set: (key: string, entry: Entry, ttl: number) => void
  drop: (matches: Matcher) => void
}

/**
 * Results in one item of a `Storage`: `{ v, build, entries: { [key]: { data, types, time, expires } } }`.
 * Each use reads it anew, since other tabs write it too. Whatever fails, the query goes to the network.
 */
export function createDisk(storage: () => Storage, item: string, build: string): Disk {
  function load(): [string, Stored][] {
    try {
      const { v, build: writer, entries } = JSON.parse(storage().getItem(item)!)
      return v === VERSION && writer === build ? Object.entries<Stored>(entries).filter(([, stored]) => isLive(stored)) : []
    }
    catch {
      return []
    }
  }

  function save(entries: [string, Stored][]): void {
    try {
      // First, so that a full storage cannot leave the old entries in place.
      storage().removeItem(item)
      if (entries.length) storage().setItem(item, JSON.stringify({ v: VERSION, build, entries: Object.fromEntries(entries.slice(-MAX_ENTRIES)) }))
    }
    catch { /* Full or blocked. */ }
  }

  return {
    get: key => load().find(([stored]) => stored === key)?.[1],
    set: (key, { data, types, time }, ttl) => save([...load().filter(([stored]) => stored !== key), [key, { data, types, time, expires: time + ttl }]]),
    drop: matches => save(load().filter(([key, { types }]) => !matches(key, types))),
  }
}

function isLive(stored: Stored | null): boolean {
  const now = Date.now()
  return !!stored && isRecord(stored.data) && (!stored.types || Array.isArray(stored.types)) && stored.time <= now && now < stored.expires
}
