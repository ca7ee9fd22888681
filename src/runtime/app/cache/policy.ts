import type { NuxtApp } from '#app'
import { settingsOf } from '../transport/settings'

/** `true` or an object turns the TTL cache on for one query, and `false` turns it off. */
export type CacheOption = boolean | {
  ttl?: number
  /** Milliseconds after `ttl` in which a result is still shown at once, while a new one is fetched. */
  staleWhileRevalidate?: number
  storage?: 'memory' | 'localStorage'
}

/** A query's `cache` option, over the app's. */
export interface Policy {
  /** The age up to which a result needs no request. 0 with the TTL cache off. */
  ttl: number
  /** The age up to which a result may be shown. */
  maxAge: number
  /** Whether results go to localStorage. */
  persists: boolean
  /** Whether the query itself has `cache: false`. */
  isRefused: boolean
}

export function policyOf(nuxtApp: NuxtApp, option?: CacheOption): Policy {
  const given = { ...settingsOf(nuxtApp).cache, ...option as object }
  const { ttl = 0, staleWhileRevalidate = 0, storage }: Partial<typeof given> = (option ?? given.enabled) ? given : {}
  return {
    ttl,
    maxAge: ttl + staleWhileRevalidate,
    persists: import.meta.client && storage === 'localStorage',
    isRefused: option === false,
  }
}
