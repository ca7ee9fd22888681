import { isExtractedValue } from '../framework/payload'
import type { Session } from '../cache/session'
import type { Parts } from './parts'
import { parts } from './parts'

export const cachedData: Parts['cachedData'] = (session, key, value) => {
  const { nuxtApp, store, slots, pages } = session
  if (slots.values.get(key) === value) return holdsUsableData(session, key) ? 'entry' : 'outdated'
  if (isExtractedValue(nuxtApp, key, value)) return pages.adopt(key) ? 'entry' : 'outdated'

  // So that `clearNuxtData` knows of the query.
  if (import.meta.client && !slots.values.has(key)) slots.set(key, store.read(key))
  return 'foreign'
}

/** As with `useAsyncData`, it is for `getCachedData` to say whether `refreshNuxtData` needs a request. */
function holdsUsableData({ store }: Session, key: string): boolean {
  const { status, data, error } = store.entry(key)
  return !!data && !error && (status === 'fresh' || status === 'expired')
}

parts.cachedData = cachedData
