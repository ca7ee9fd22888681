import { isRecord } from '../../shared/records'
import type { Entry, Selector } from './entry'
import { isOwnAndYounger, matches } from './entry'

const VERSION = 1
const MAX_ENTRIES = 100

interface Stored extends Pick<Entry, 'data' | 'types'> {
  time: number
  expires: number
}

export interface Disk {
  /** A result that is younger than `ttl`. */
  get: (key: string, ttl: number) => Stored | undefined
  /** Takes only a good result of this visitor's. */
  set: (key: string, entry: Entry, ttl: number) => void
  drop: (selector: Selector) => void
}

/**
 * Results in one item of localStorage: `{ v, build, entries: { [key]: { data, types, time, expires } } }`.
 * Each use reads it anew, since other tabs write it too. Whatever fails, the query goes to the network.
 */
export default function createDisk(item: string, build: () => string): Disk {
  function load(): Map<string, Stored> {
    try {
      const saved = JSON.parse(localStorage.getItem(item)!)
      if (saved.v !== VERSION || saved.build !== build()) return new Map()
      return new Map(Object.entries<Stored>(saved.entries).filter(([, stored]) => isLive(stored)))
    }
    catch {
      return new Map()
    }
  }

  function save(all: [string, Stored][]): void {
    try {
      // First, so that a full storage cannot leave the old entries in place.
      localStorage.removeItem(item)
      if (!all.length) return
      const entries = Object.fromEntries(all.slice(-MAX_ENTRIES))
      localStorage.setItem(item, JSON.stringify({ v: VERSION, build: build(), entries }))
    }
    catch { /* Full or blocked. */ }
  }

  return {
    get(key, ttl) {
      const stored = load().get(key)
      return stored && Date.now() - stored.time < ttl ? stored : undefined
    },
    set(key, entry, ttl) {
      if (!isOwnAndYounger(entry, Infinity)) return
      const { data, types, time = 0 } = entry
      // JSON has no Infinity.
      const expires = Math.min(time + ttl, Number.MAX_SAFE_INTEGER)
      const others = [...load()].filter(([other]) => other !== key)
      save([...others, [key, { data, types, time, expires }]])
    },
    drop: selector => save([...load()].filter(([key, { types }]) => !matches(selector, key, types))),
  }
}

function isLive(stored: Stored | null): boolean {
  if (!stored || !isRecord(stored.data)) return false
  if (stored.types && !Array.isArray(stored.types)) return false
  const now = Date.now()
  return stored.time <= now && now < stored.expires
}
