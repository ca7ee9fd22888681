// All tests of a file share one Nuxt app. Nothing that one of them has fetched or mounted may reach the next.
import type { App } from 'vue'
import { ALL_QUERIES } from '../../app/cache/key'
import type { Session } from '../../app/cache/session'
import { networkFailure } from '../../shared/error'
import { TEST_ENDED } from './answers'

const mounted = new Set<App>()

/** A component that stayed mounted would refetch after a later test's mutation. */
export async function watchMounts(): Promise<void> {
  // Not a literal, which Vite would refuse where the package is missing.
  const name = '@vue/test-utils'
  const utils: typeof import('@vue/test-utils') | undefined = await import(/* @vite-ignore */ name).catch(() => {})
  utils?.config.global.plugins.push({ install: app => void mounted.add(app) })
}

/** What is mounted before a test, as in `beforeAll`, is meant to stay. */
export function keepMounted(): void {
  mounted.clear()
}

export function resetApp(): void {
  for (const app of mounted) {
    // Vue unsets it when the app is unmounted.
    if (app._container?.__vue_app__) app.unmount()
  }
  mounted.clear()

  const session = (globalThis as { useNuxtApp?: () => { _graphql?: Session } }).useNuxtApp?.()._graphql
  if (session) forgetResults(session)
}

/** Unlike `clear`, this starts no request: a query that a store or a plugin holds keeps its data. */
function forgetResults({ store }: Session): void {
  for (const [key, { flight }] of [...store.entries]) {
    flight?.end(networkFailure(TEST_ENDED))
    if (store.observersOf(key).length) continue
    store.entries.delete(key)
    store.host.onDropped(key)
  }
  store.layers.clear()
  store.overlay.clear()
  store.retire(ALL_QUERIES, 'stale')
}
