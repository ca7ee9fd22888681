import type { NuxtApp } from '#app'
import { useNuxtApp } from '#imports'
import type { Outcome } from '../../shared/error'
import { request } from '../transport/request'
import { settingsOf } from '../transport/settings'
import type { KeyedCall } from './key'
import { KEY_PREFIX } from './key'
import { createPayloads } from './payloads'
import type { Disk } from './storage'
import type { Entry, Store } from './store'
import { createStore } from './store'

/** `true` or an object turns the TTL cache on for one query, and `false` turns it off. */
export type CacheOption = boolean | { ttl?: number, storage?: 'memory' | 'localStorage' }

export interface Session extends Store {
  nuxtApp: NuxtApp
  /** A query's result, from wherever its cache policy allows. Never rejects. */
  load: (call: KeyedCall, cache?: CacheOption, force?: boolean, signal?: AbortSignal) => Promise<Outcome>
  /** Copies a result to localStorage, if that is its policy. */
  keep: (key: string, cache?: CacheOption) => Promise<void>
}

/** One for each Nuxt app, which on the server means one for each request. */
export function useSession(): Session {
  const nuxtApp = useNuxtApp() as NuxtApp & { _graphql?: Session }
  return nuxtApp._graphql ??= createSession(nuxtApp)
}

function createSession(nuxtApp: NuxtApp): Session {
  const { baseURL, buildId } = nuxtApp.$config.app
  const item = `nuxt-graphql-stitch:${baseURL}`
  let disk: Disk | undefined

  const store = createStore({
    send: (call, signal) => request(nuxtApp, call, { signal }),
    forget(matches) {
      if (import.meta.server) return
      try {
        if (disk && matches) disk.drop(matches)
        else localStorage.removeItem(item)
      }
      catch { /* Blocked, so it holds nothing. */ }
      if (!matches) for (const key in nuxtApp.payload.data) if (key.startsWith('graphql')) Reflect.deleteProperty(nuxtApp.payload.data, key)
    },
  })

  const payloads = createPayloads(nuxtApp, store)
  if (import.meta.client) nuxtApp.hook('app:data:refresh', keys => store.invalidate(keys ?? [KEY_PREFIX]))

  function policyOf(cache?: CacheOption): { ttl: number, persists: boolean } {
    const { enabled, ttl, storage } = { ...settingsOf(nuxtApp).cache, ...cache as object }
    const isOn = cache ?? enabled
    return { ttl: isOn ? ttl : 0, persists: import.meta.client && !!isOn && storage === 'localStorage' }
  }
  const openDisk = (): Promise<unknown> => import('./storage').then(({ createDisk }) => disk ??= createDisk(() => localStorage, item, buildId), () => {})

  /** Whether the entry answers with no request. A payload or storage may first fill it. */
  function canAnswer(key: string, entry: Entry, cache?: CacheOption): boolean {
    // One render shows one result, errors included, so that the payload matches the page.
    if (import.meta.server) return !!(entry.time || entry.error)
    if (payloads.adoptExtracted(key, entry)) return true

    const { ttl, persists } = policyOf(cache)
    const isFresh = ({ time }: { time: number }): boolean => Date.now() - time < ttl
    const hasResult = (): boolean => entry.time > 0 && payloads.isUsableHere(entry)
    const stored = persists && !hasResult() && disk?.get(key)
    if (stored && isFresh(stored)) Object.assign(entry, stored, { error: undefined })
    if (!hasResult()) return false

    const appearsWithAnother = cache !== false && [...store.views].some(view => view.isNew && view.keys[0] === key)
    return nuxtApp.isHydrating || appearsWithAnother || isFresh(entry)
  }

  const session: Session = Object.assign(store, {
    nuxtApp,
    async keep(key: string, cache?: CacheOption) {
      const { ttl, persists } = policyOf(cache)
      if (!persists) return
      if (!disk) await openDisk()
      const entry = store.entry(key)
      if (entry.time && !payloads.isFromSharedPage(entry)) disk?.set(key, entry, ttl)
    },
    async load(call: KeyedCall, cache?: CacheOption, force?: boolean, signal?: AbortSignal) {
      const { key } = call
      const { persists } = policyOf(cache)
      if (persists && !disk) await openDisk()
      const entry = store.entry(key)
      if (!force && !entry.flight && canAnswer(key, entry, cache)) return entry

      const outcome = await store.fetch(call, force, signal)
      if (persists) await session.keep(key, cache)
      return outcome
    },
  })
  return session
}
