// The cache as plain data, with nothing of Vue or Nuxt in it.
//
// | Function     | Stands for                    | Entries become     | Observers  |
// | `retire`     | `refreshNuxtData`, a language | expired, or stale  | wait       |
// | `invalidate` | a change on the server        | stale              | refetch    |
// | `empty`      | `clearNuxtData`               | empty              | turn idle  |
// | `clearStore` | a change of user              | (they are removed) | start over |
import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { Entry, Selector } from './entry'
import { isNamed, matches, statusOf } from './entry'
import type { Flight } from './flight'
import { createFlight } from './flight'
import type { KeyedCall } from './key'
import type { Observer } from './observer'

export interface Store {
  host: StoreHost
  observers: Set<Observer>
  entries: Map<string, Entry>
  /** Optimistic writes. They are played in order at each change, so that one can be dropped whatever came after it. */
  layers: Set<() => void>
  /** What the layers have made of the entries' data. */
  overlay: Map<string, unknown>
  /** Counts the calls of `clearStore`. */
  epoch: number
  /** Counts those that have answered. */
  mutations: number
  /** Makes the entry if there is none, and counts as a use of it. */
  entry: (key: string) => Entry
  /** The data as the page shows it. */
  read: (key: string) => unknown
  observersOf: (key: string) => Observer[]
  /** Tells the observers that data may have changed. */
  notify: () => void
  /** Takes in a result from a request, a payload or storage. */
  receive: (key: string, result: Outcome & Pick<Entry, 'time' | 'page'>) => void
  /** Never rejects. The request is aborted when the `signal`s of all who wait for it are. */
  fetch: (call: KeyedCall, force?: boolean, signal?: AbortSignal) => Promise<Outcome>
  /** Keeps the entries from being reused, and gives the keys of those that need a new request. */
  retire: (selector: Selector, status: 'expired' | 'stale') => string[]
  /** Resolves when the observers of these entries have refetched. */
  refetch: (keys: string[]) => Promise<void>
  /** Says that the server's data has changed. Resolves when the observers have refetched. */
  invalidate: (selector: Selector) => Promise<void>
  /** Drops one entry's result, and fetches nothing in its place. */
  empty: (key: string) => void
}

/** What the store needs, and how it tells those who keep copies of its data. */
export interface StoreHost {
  send: (call: KeyedCall, signal: AbortSignal) => Promise<Outcome>
  onData: (key: string, data: unknown) => void
  /** The entry has left, or has lost its result. */
  onDropped: (key: string) => void
  /** Copies may not be reused. */
  onRetired: (selector: Selector) => void
  /** The server's data has changed, so that older results are wrong wherever they come from. */
  onChanged: (selector: Selector) => void
}

const MAX_ENTRIES = 200

export function createStore(host: StoreHost): Store {
  /** In the order of their last use. */
  const entries = new Map<string, Entry>()
  const observers = new Set<Observer>()
  const layers = new Set<() => void>()
  const overlay = new Map<string, unknown>()

  const read = (key: string): unknown => overlay.get(key) ?? entries.get(key)?.data
  const observersOf = (key: string): Observer[] => [...observers].filter(({ keys }) => keys.includes(key))

  function entry(key: string): Entry {
    const found = entries.get(key) ?? { status: 'empty' }
    entries.delete(key)
    makeRoom()
    entries.set(key, found)
    return found
  }

  function makeRoom(): void {
    for (const [key, { flight }] of entries) {
      if (entries.size < MAX_ENTRIES) return
      if (flight || observersOf(key).length) continue
      entries.delete(key)
      host.onDropped(key)
    }
  }

  function notify(repliedKey?: string): void {
    overlay.clear()
    for (const play of layers) play()
    for (const observer of observers) observer.onChange?.(repliedKey)
  }

  const receive: Store['receive'] = (key, result) => {
    const target = entry(key)
    const { error, types = target.types, time = Date.now() } = result
    const { data, page } = error?.kind === 'network' ? target : result
    Object.assign(target, { status: statusOf(result), data, error, types, time, page })
    if (data) host.onData(key, data)
    target.flight?.end(result)
    notify(key)
  }

  function launch(call: KeyedCall, target: Entry): Flight {
    return createFlight({
      request(signal) {
        target.sentAfter = store.mutations
        return host.send(call, signal)
      },
      onReply(outcome) {
        // The reply may or may not hold what a layer adds, so it is asked for again once that is settled.
        if (!overlay.has(call.key)) receive(call.key, outcome)
      },
      onEnd: () => target.flight = undefined,
    })
  }

  const fetch: Store['fetch'] = (call, force, signal) => {
    if (signal?.aborted) return Promise.resolve(networkFailure(signal.reason))
    const target = entry(call.key)
    // A request from before a mutation may lack what that wrote, whether or not it refreshes queries.
    const mustSend = force || !target.flight || target.sentAfter !== store.mutations
    target.flight ??= launch(call, target)
    if (mustSend) target.flight.send()
    return target.flight.wait(signal)
  }

  const retire: Store['retire'] = (selector, status) => {
    host.onRetired(selector)
    const keys: string[] = []
    for (const [key, target] of entries) {
      if (!matches(selector, key, target.types)) continue
      if (target.status !== 'stale') target.status = status

      const isUndecided = !target.types && !isNamed(selector, key)
      if (target.flight && isUndecided) {
        target.flight.resendFor(selector.types!)
        continue
      }
      target.flight?.send()
      keys.push(key)
    }
    return keys
  }

  async function refetch(keys: string[]): Promise<void> {
    const affected = [...observers].filter(observer => observer.keys.some(key => keys.includes(key)))
    await Promise.all(affected.map(observer => observer.refetch?.()))
  }

  const store: Store = {
    host,
    observers,
    entries,
    layers,
    overlay,
    epoch: 0,
    mutations: 0,
    entry,
    observersOf,
    read,
    receive,
    fetch,
    retire,
    refetch,
    notify,

    invalidate(selector) {
      host.onChanged(selector)
      return refetch(retire(selector, 'stale'))
    },

    empty(key) {
      const target = entry(key)
      Object.assign(target, { status: 'empty', data: undefined, error: undefined, page: undefined })
      host.onRetired({ prefixes: [key] })
      target.flight?.send()
      for (const observer of observersOf(key)) observer.onEmptied?.()
      notify()
    },
  }
  return store
}

/** For a change of user. Ends every flight with `reason`. */
export function clearStore(store: Store, reason: Outcome): void {
  const { entries, layers, overlay, observers } = store
  store.epoch++
  for (const { flight } of entries.values()) flight?.end(reason)
  entries.clear()
  layers.clear()
  overlay.clear()
  for (const observer of observers) observer.reset()
}
