// Only in development. Nothing rejects, so an error that no code reads would leave a blank page and no trace.
import type { Ref } from 'vue'
import { customRef, watch } from 'vue'
import type { NuxtApp } from '#app'
import { useNuxtApp } from '#imports'
import type { GraphQLOutcome, GraphQLRequestError } from '../../shared/error'
import { isExplained } from '../../shared/mistakes'
import type { Store } from '../cache/store'
import { renderLogOf } from '../framework/payload'

type Failure = GraphQLRequestError | undefined
type App = NuxtApp & { _graphql?: { store: Store }, _graphqlLogged?: Set<string> }

// Long enough for a render, and for the code after an `await`.
const GRACE_MS = 500

const read = /* @__PURE__ */ new WeakSet<GraphQLRequestError>()

export function markAsRead(error: Failure): Failure {
  if (error) read.add(error)
  return error
}

/** The same state, with an `error` that notices whether anyone reads it. */
export function logUnreadErrors<State extends { error: Readonly<Ref<Failure>> }>(name: string, state: State): State {
  const nuxtApp = useNuxtApp()
  const source: Ref<Failure> = state.error
  // Vue runs no watchers in SSR.
  if (import.meta.server) nuxtApp.hook('app:rendered', () => logIfUnread(nuxtApp, name, source.value))
  else watch(source, error => logLater(nuxtApp, name, error), { flush: 'sync', immediate: true })

  const error = customRef(() => ({ get: () => markAsRead(source.value), set: value => source.value = value }))
  return { ...state, error }
}

/** The same outcome, with an `error` that notices whether anyone reads it. */
export function logUnreadOutcome(nuxtApp: NuxtApp, name: string, outcome: GraphQLOutcome): GraphQLOutcome {
  let { error } = outcome
  if (!error) return outcome
  logLater(nuxtApp, name, error)
  return {
    ...outcome,
    get error() {
      return markAsRead(error)
    },
    set error(value) {
      error = value
    },
  }
}

function logLater(nuxtApp: App, name: string, error: Failure): void {
  if (!error) return
  if (import.meta.server) return void nuxtApp.hook('app:rendered', () => logIfUnread(nuxtApp, name, error))

  setTimeout(() => {
    // A page that waits for another query has yet to render this one's error.
    const observers = [...nuxtApp._graphql!.store.observers]
    const isRendering = nuxtApp.isHydrating || observers.some(({ isMounting }) => isMounting)
    if (isRendering) logLater(nuxtApp, name, error)
    else logIfUnread(nuxtApp, name, error)
  }, GRACE_MS)
}

function logIfUnread(nuxtApp: App, name: string, error: Failure): void {
  if (!error || read.has(error) || error.errors.some(isExplained) || isOwnDoing(error)) return

  const { code } = error.errors[0]?.extensions ?? {}
  const message = `"${name}" failed, and no code has read its \`error\`: ${error.message}${code ? ` (${code})` : ''}`
  const logged = nuxtApp._graphqlLogged ??= new Set()
  if (logged.has(message)) return
  logged.add(message)
  console.warn(`[graphql] ${message}`)
  if (import.meta.client) import.meta.hot?.send('graphql:unread', message)
  else renderLogOf(nuxtApp).warnings.push(message)
}

/** The app has aborted the call itself. */
function isOwnDoing({ cause }: GraphQLRequestError): boolean {
  return cause instanceof Error && cause.name === 'AbortError'
}
