// Only in development. Watches the errors of the app's calls, and tells of those that no code reads.
import type { Ref } from 'vue'
import { customRef, watch } from 'vue'
import type { NuxtApp } from '#app'
import { useNuxtApp } from '#imports'
import type { GraphQLOutcome, GraphQLRequestError } from '../../shared/error'
import type { Failure } from '../../shared/unread'
import { GRACE_MS, logIfUnread, markAsRead, noticingReads } from '../../shared/unread'
import type { Store } from '../cache/store'
import { renderLogOf } from '../framework/payload'

type App = NuxtApp & { _graphql?: { store: Store } }

/** The same state, with an `error` that notices whether anyone reads it. */
export function logUnreadErrors<State extends { error: Readonly<Ref<Failure>> }>(name: string, state: State): State {
  const nuxtApp = useNuxtApp()
  const source: Ref<Failure> = state.error
  // Vue runs no watchers in SSR.
  if (import.meta.server) nuxtApp.hook('app:rendered', () => log(nuxtApp, name, source.value))
  else watch(source, error => logLater(nuxtApp, name, error), { flush: 'sync', immediate: true })

  const error = customRef(() => ({ get: () => markAsRead(source.value), set: value => source.value = value }))
  return { ...state, error }
}

export function logUnreadOutcome(nuxtApp: NuxtApp, name: string, outcome: GraphQLOutcome): GraphQLOutcome {
  const { error } = outcome
  if (!error) return outcome
  logLater(nuxtApp, name, error)
  return noticingReads(outcome)
}

function logLater(nuxtApp: App, name: string, error: Failure): void {
  if (!error) return
  if (import.meta.server) return void nuxtApp.hook('app:rendered', () => log(nuxtApp, name, error))

  setTimeout(() => {
    // A page that waits for another query has yet to render this one's error.
    const observers = [...nuxtApp._graphql!.store.observers]
    const isRendering = nuxtApp.isHydrating || observers.some(({ isMounting }) => isMounting)
    if (isRendering) logLater(nuxtApp, name, error)
    else log(nuxtApp, name, error)
  }, GRACE_MS)
}

/** Here, and on the other side: the terminal for the browser, and the console for SSR. */
function log(nuxtApp: App, name: string, error: Failure): void {
  const message = error && !isOwnDoing(error) && logIfUnread(nuxtApp, name, error)
  if (!message) return
  if (import.meta.client) import.meta.hot?.send('graphql:unread', message)
  else renderLogOf(nuxtApp).warnings.push(message)
}

/** The app has aborted the call itself. */
function isOwnDoing({ cause }: GraphQLRequestError): boolean {
  return cause instanceof Error && cause.name === 'AbortError'
}
