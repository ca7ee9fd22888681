// Where a query's result comes from: a payload, memory, localStorage, or a request.
import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import type { Entry, Use } from './entry'
import { isOwnAndYounger, isYounger } from './entry'
import type { KeyedCall } from './key'
import type { Pages } from './pages'
import type { Persistence } from './persistence'
import type { CacheOption, Policy } from './policy'
import { policyOf } from './policy'
import type { Store } from './store'
import { isStatic } from '#graphql-stitch/host'

export interface LoadOptions extends Use {
  /** Whether to wait for the reply where `staleWhileRevalidate` would give the old result. */
  waits?: boolean
  /** Whether the caller wants a value once, and is no part of the page. A page's payload then does not answer. */
  isOneOff?: boolean
  signal?: AbortSignal
}

export interface Loader {
  /** Never rejects. */
  load: (call: KeyedCall, options: LoadOptions) => Promise<Outcome>
  /** Copies a result to localStorage, if that is its policy. */
  persist: (key: string, cache?: CacheOption) => Promise<void>
}

interface LoaderParts {
  nuxtApp: NuxtApp
  store: Store
  pages: Pages
  persistence: Persistence
}

export function createLoader({ nuxtApp, store, pages, persistence }: LoaderParts): Loader {
  /** Fills the entry from a payload or localStorage if it may, and says whether it needs no request. */
  function answerLocally(key: string, entry: Entry, policy: Policy, usesPage: boolean): boolean {
    // One render shows one result, errors included, so that the payload matches the page.
    if (import.meta.server) {
      return !entry.flight && (entry.status === 'fresh' || (entry.status === 'failed' && usesPage))
    }
    if (entry.flight) return isStatic && pages.adopt(key)
    // Route middleware runs while the last page is still the current one, and must not get its guest's result.
    if (entry.page && !usesPage) return false

    const observers = store.observersOf(key)
    const isShown = observers.length > 0
    // A guest's result must not replace the visitor's while that is in use.
    const keepsOwn = isOwnAndYounger(entry, isShown ? Infinity : policy.maxAge)
    if (usesPage && !keepsOwn && pages.adopt(key)) return true

    const isUsable = (): boolean => entry.status === 'fresh' && (!entry.page || pages.isFromThisPage(entry))
    if (entry.status === 'fresh' && nuxtApp.isHydrating) return true
    const stored = policy.persists && !isUsable() && persistence.disk?.get(key, policy.maxAge)
    if (stored) store.receive(key, stored)
    if (!isUsable()) return false

    const isPartOfPage = !!entry.page && isShown
    const appearsWithAnother = !policy.isRefused && observers.some(observer => observer.isMounting)
    return isPartOfPage || appearsWithAnother || isYounger(entry, policy.ttl)
  }

  const persist: Loader['persist'] = async (key, cache) => {
    const { maxAge, persists } = policyOf(nuxtApp, cache)
    if (!persists) return
    if (!persistence.disk) await persistence.open()
    persistence.disk?.set(key, store.entry(key), maxAge)
  }

  const load: Loader['load'] = async (call, options) => {
    const { cache, force, waits, isOneOff, signal } = options
    const { key } = call
    const policy = policyOf(nuxtApp, cache)
    if (policy.persists && !persistence.disk) await persistence.open()
    const entry = store.entry(key)
    if (entry.takePrefetched?.(options)) return entry
    if (!force && answerLocally(key, entry, policy, isStatic || !isOneOff)) return entry

    const fetching = store.fetch(call, force, signal)
    fetching.then(() => persist(key, cache))
    const showsMeanwhile = import.meta.client && !force && !waits && policy.maxAge > policy.ttl
    return showsMeanwhile && isOwnAndYounger(entry, policy.maxAge) ? entry : fetching
  }

  return { load, persist }
}
