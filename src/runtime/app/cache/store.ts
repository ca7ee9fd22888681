import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { KeyedCall } from './key'
import { asJSON, clone } from './key'

export interface Entry extends Outcome {
  /** When the data arrived. 0 if it may not be reused. */
  time: number
  flight?: Flight
}

interface Flight {
  done: Promise<Outcome>
  waiting: number
  /** Types that were invalidated before a reply told us which the query selects. */
  missed: string[]
  /** Sends the request, and drops an earlier one of this flight. */
  start: () => void
  end: (outcome: Outcome) => void
}

/** Something on the page that shows the user's data. */
export interface View {
  keys: string[]
  /** Whether its component has yet to mount. Components that appear together share a result. */
  isNew?: boolean
  /** In development, the name of a subscription, which starts over when its document is saved. */
  subscription?: string
  /** Values may have changed, by a write or because a `replied` key got its reply. */
  sync?: (replied?: string) => void
  refetch?: () => unknown
  /** The user has changed. */
  reset: () => void
}

/** Data, or a function from the current data to the next. Undefined leaves the entry alone. */
export type Update = unknown

export interface Access {
  read: (key: string) => unknown
  write: (key: string, update: Update) => void
}

export type Matcher = (key: string, types: string[] | undefined) => boolean

export interface Store extends Access {
  views: Set<View>
  entries: ReadonlyMap<string, Entry>
  /** Counts the calls of `clear`. */
  epoch: number
  /** Whether anything has changed since the page was rendered. */
  isTouched: boolean
  entry: (key: string) => Entry
  /** Never rejects. The request is aborted when the `signal`s of all who wait for it are. */
  fetch: (call: KeyedCall, force?: boolean, signal?: AbortSignal) => Promise<Outcome>
  /** Resolves when the views of the matching entries have refetched. */
  invalidate: (prefixes: string[], types?: string[]) => Promise<void>
  /** Lays writes over the data until the returned function keeps or drops them. */
  addLayer: (layer: (access: Access) => void) => (keep: boolean) => void
  clear: () => void
}

export interface StoreHost {
  send: (call: KeyedCall, signal: AbortSignal) => Promise<Outcome>
  /** Drops stored copies: those that match, or all. */
  forget: (matches?: Matcher) => void
}

const MAX_ENTRIES = 200

export const cleared = (): Outcome => networkFailure('The GraphQL cache was cleared before the reply came.')

export function createStore({ send, forget }: StoreHost): Store {
  const entries = new Map<string, Entry>()
  const views = new Set<View>()
  const layers = new Set<(access: Access) => void>()
  const overlay = new Map<string, unknown>()

  const read = (key: string): unknown => overlay.get(key) ?? entries.get(key)?.data
  const resolve = (update: Update, current: unknown): unknown => asJSON(typeof update === 'function' ? update(clone(current)) : update)
  const overlap = (a: string[], b?: string[]): boolean => a.some(type => !b || b.includes(type))

  function entry(key: string): Entry {
    const found = entries.get(key) ?? { time: 0 }
    entries.delete(key)
    for (const [oldest, { flight }] of entries) {
      if (entries.size < MAX_ENTRIES) break
      if (!flight && ![...views].some(view => view.keys.includes(oldest))) entries.delete(oldest)
    }
    entries.set(key, found)
    return found
  }

  /** Layers are played again over the data, so that each can be dropped whatever came after it. */
  function publish(replied?: string): void {
    overlay.clear()
    for (const layer of layers) {
      layer({
        read,
        write(key, update) {
          const data = resolve(update, read(key))
          if (data) overlay.set(key, data)
        },
      })
    }
    for (const view of views) view.sync?.(replied)
  }

  function put(key: string, update: Update, time?: number): void {
    const target = entry(key)
    const data = resolve(update, target.data)
    if (!data) return
    store.isTouched = true
    forget(stored => stored === key)
    // A patch leaves the rest of the data as old as it was.
    Object.assign(target, { data, error: undefined, time: time ?? (typeof update === 'function' ? target.time : Date.now()) })
    target.flight?.start()
  }

  function launch(call: KeyedCall, target: Entry): Flight {
    let controller: AbortController | undefined
    let finish: (outcome: Outcome) => void
    const flight: Flight = {
      done: new Promise(resolve => finish = resolve),
      waiting: 0,
      missed: [],
      end(outcome) {
        // With a reason, since the default one is an exception that is slow to make.
        controller!.abort(0)
        target.flight = undefined
        finish(outcome)
      },
      async start() {
        controller?.abort()
        const { signal } = controller = new AbortController()
        // Whatever else asks within this tick shares the request.
        await Promise.resolve()
        if (signal.aborted) return
        flight.missed = []
        const outcome = await send(call, signal)
        // The reply may or may not hold what a layer adds, so it is asked for again once that is settled.
        if (signal.aborted || overlay.has(call.key)) return
        if (overlap(flight.missed, outcome.types)) return flight.start()
        const { data, error, types = target.types } = outcome
        Object.assign(target, { data: error?.kind === 'network' ? target.data : data, error, types, time: error ? 0 : Date.now() })
        flight.end(outcome)
        publish(call.key)
      },
    }
    return flight
  }

  const store: Store = {
    views,
    entries,
    epoch: 0,
    isTouched: false,
    entry,
    read,
    write(key, update) {
      put(key, update)
      publish()
    },

    fetch(call, force, signal) {
      if (signal?.aborted) return Promise.resolve(networkFailure(signal.reason))
      const target = entry(call.key)
      const mustStart = force || !target.flight
      const flight = target.flight ??= launch(call, target)
      if (mustStart) flight.start()
      flight.waiting++
      return new Promise((resolve) => {
        flight.done.then(resolve)
        signal?.addEventListener('abort', () => {
          resolve(networkFailure(signal.reason))
          // A view that fetches the same key again leaves first, and is back within the tick.
          queueMicrotask(() => --flight.waiting || (target.flight === flight && flight.end({})))
        })
      })
    },

    async invalidate(prefixes, types = []) {
      const isNamed = (key: string): boolean => prefixes.some(prefix => key.startsWith(prefix))
      const matches: Matcher = (key, selected) => isNamed(key) || overlap(types, selected)
      const stale = new Set<string>()
      store.isTouched = true
      forget(matches)
      for (const [key, target] of entries) {
        if (!matches(key, target.types)) continue
        target.time = 0
        if (target.flight && !target.types && !isNamed(key)) {
          target.flight.missed.push(...types)
          continue
        }
        stale.add(key)
        target.flight?.start()
      }
      await Promise.all([...views].map(view => view.keys.some(key => stale.has(key)) && view.refetch?.()))
    },

    addLayer(layer) {
      layers.add(layer)
      publish()
      return (keep) => {
        if (!layers.delete(layer)) return
        for (const key of overlay.keys()) entries.get(key)?.flight?.start()
        // A guess stays on the page, but never counts as fresh.
        if (keep) layer({ read: key => entries.get(key)?.data, write: (key, update) => put(key, update, 0) })
        publish()
      }
    },

    clear() {
      store.epoch++
      store.isTouched = true
      forget()
      for (const { flight } of entries.values()) flight?.end(cleared())
      for (const state of [entries, layers, overlay]) state.clear()
      for (const view of views) view.reset()
    },
  }
  return store
}
