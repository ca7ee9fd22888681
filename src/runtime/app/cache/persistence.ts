import type { NuxtApp } from '#app'
import { localeOf } from '../locale'
import type { Selector } from './entry'
import type { Disk } from './storage'

/** localStorage, whose code loads with the first query that asks for it. */
export interface Persistence {
  /** Set once `open` has finished, unless the code could not be loaded. */
  disk?: Disk
  open: () => Promise<void>
  /** Drops the matching results, or all. */
  forget: (selector?: Selector) => void
}

export function createPersistence(nuxtApp: NuxtApp): Persistence {
  const { baseURL, buildId } = nuxtApp.$config.app
  const item = `nuxt-graphql-stitch:${baseURL}`

  const persistence: Persistence = {
    async open() {
      try {
        const storage = await import('./storage')
        persistence.disk ??= storage.default(item, () => buildId + localeOf(nuxtApp))
      }
      catch { /* Queries use the network. */ }
    },
    forget(selector) {
      if (import.meta.server) return
      try {
        if (persistence.disk && selector) persistence.disk.drop(selector)
        else localStorage.removeItem(item)
      }
      catch { /* Blocked, so it holds nothing. */ }
    },
  }
  return persistence
}
