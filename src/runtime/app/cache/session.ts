// Joins the store to the app: its requests, its payloads, localStorage, and Nuxt's functions for data.
import type { NuxtApp } from '#app'
import { tryUseNuxtApp, useNuxtApp } from '#imports'
import type { Slots } from '../framework/payload'
import { createSlots, renderedKeys, renderedResult } from '../framework/payload'
import { request } from '../transport/request'
import { KEY_PREFIX } from './key'
import type { Loader } from './load'
import { createLoader } from './load'
import type { Pages } from './pages'
import { createPages, markSharedResults } from './pages'
import type { Persistence } from './persistence'
import { createPersistence } from './persistence'
import type { Store } from './store'
import { createStore } from './store'

export interface Session extends Loader {
  nuxtApp: NuxtApp
  store: Store
  slots: Slots
  pages: Pages
  persistence: Persistence
}

const CONTEXT_LOST = 'A GraphQL composable was called where Nuxt has no app (NUXT_E1001), most likely after an `await` '
  + 'in SSR. In a store, a plugin or a helper, call `const api = useGraphQL()` before the first `await`, and then '
  + '`api.query()`, `api.mutate()` or `api.cache`. In a Nitro handler, use `useServerGraphQLQuery(event, name)`.'

/** One for each Nuxt app, which on the server means one for each request. */
export function useSession(): Session {
  if (import.meta.server && !tryUseNuxtApp()) throw new Error(CONTEXT_LOST)
  const nuxtApp = useNuxtApp() as NuxtApp & { _graphql?: Session }
  return nuxtApp._graphql ??= createSession(nuxtApp)
}

function createSession(nuxtApp: NuxtApp): Session {
  const persistence = createPersistence(nuxtApp)
  const slots = createSlots(nuxtApp, key => store.empty(key))
  const store: Store = createStore({
    send: (call, signal) => request(nuxtApp, call, { signal }),
    onData(key, data) {
      // On the server each query says what goes into the page.
      if (import.meta.client) slots.set(key, data)
    },
    onDropped(key) {
      if (import.meta.client) slots.delete(key)
    },
    onRetired: persistence.forget,
    onChanged: selector => pages.outdate(selector),
  })
  const pages = createPages(nuxtApp, store)

  if (import.meta.server) {
    nuxtApp.hook('app:rendered', () => markSharedResults(nuxtApp))
  }
  else {
    for (const key of renderedKeys(nuxtApp)) store.receive(key, renderedResult(nuxtApp, key)!)
    nuxtApp.hook('app:data:refresh', async (keys = [KEY_PREFIX]) => {
      const prefixes = keys.filter(key => key.startsWith(KEY_PREFIX))
      if (prefixes.length) await store.refetch(store.retire({ prefixes }, 'expired'))
    })
  }

  return { nuxtApp, store, slots, pages, persistence, ...createLoader({ nuxtApp, store, pages, persistence }) }
}
