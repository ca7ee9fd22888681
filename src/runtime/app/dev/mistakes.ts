// Only in development. The browser knows no operations, so Nuxt's process checks its calls, over Vite's socket.
import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import { toAttempt } from '../../shared/mistakes'
import { markAsRead } from '../../shared/unread'
import type { Call } from '../../shared/wire'
import { plainVariables } from '../cache/variables'
import { renderedKeys, renderedResult, renderLogOf } from '../framework/payload'

/** A stream may never end, so the call is checked when it starts, and again if its variables are refused. */
export function reportCall(call: Call, sending: Promise<Outcome>): void {
  import.meta.hot?.send('graphql:call', toAttempt(call, 'page'))
  sending.then(({ error }) => {
    const attempt = toAttempt(call, 'page', error?.errors)
    if (attempt.refusals!.length) import.meta.hot?.send('graphql:call', attempt)
  }, () => {})
}

/** The cache takes a wrong name for a query that has no result, and sends nothing that could fail. */
export function reportCacheUse(name: string, variables?: unknown): void {
  if (import.meta.server) return
  const call: Call = { name, type: 'query', variables: plainVariables(variables), headers: {} }
  import.meta.hot?.send('graphql:call', toAttempt(call, 'cache'))
}

export function showMistakes(nuxtApp: NuxtApp): void {
  const show = (message: string): void => console.error(`[graphql] ${message}`)
  import.meta.hot?.on('graphql:mistake', show)

  const { errors, warnings } = renderLogOf(nuxtApp)
  new Set(errors).forEach(show)
  for (const warning of warnings) console.warn(`[graphql] ${warning}`)
  // Whether these were read is for the server to say, and it has.
  for (const key of renderedKeys(nuxtApp)) markAsRead(renderedResult(nuxtApp, key)!.error)
}
