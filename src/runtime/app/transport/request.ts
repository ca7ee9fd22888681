import type { NuxtApp } from '#app'
import type { GraphQLRequestError, Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { Call, HeaderMap } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import type { Send } from './send'
import { send } from './send'
import { settingsOf } from './settings'

export interface GraphQLErrorHookContext extends Readonly<Call> {
  error: GraphQLRequestError
  /**
   * Sends the call once more, after `refresh` has finished. Calls that fail together share one run of it.
   * If it rejects, each call keeps its error.
   */
  retry: (refresh?: () => unknown) => void
}

interface Renewal {
  finished: number
  running?: Promise<unknown>
  /** True while `refresh` starts. What it calls must not wait for it. */
  isInside?: boolean
}

const PATIENCE_MS = 10_000

interface RequestOptions {
  signal?: AbortSignal
  /** Whether the user who made the call has gone. */
  isOrphaned?: () => boolean
  via?: Send
}

export async function headersFor(nuxtApp: NuxtApp, { name, type, variables, headers: own }: Call): Promise<HeaderMap> {
  const headers = mergeHeaders(settingsOf(nuxtApp).headers, own)
  await nuxtApp.callHook('graphql:request', { name, type, variables, headers })
  return mergeHeaders(headers)
}

/** One call, with the app's hooks around it. Never rejects. */
export async function request(nuxtApp: NuxtApp & { _graphqlRenewal?: Renewal }, call: Call, { signal, isOrphaned, via = send }: RequestOptions): Promise<Outcome> {
  const renewal = nuxtApp._graphqlRenewal ??= { finished: 0 }
  const { finished, isInside, running } = renewal
  const isOver = (): boolean | undefined => signal?.aborted || isOrphaned?.()
  const attempt = (): Promise<Outcome> => headersFor(nuxtApp, call)
    .then(headers => isOver() ? {} : via(nuxtApp, { ...call, headers }, signal, renewal.finished > 0))
    .catch(networkFailure)

  const outcome = await attempt()
  if (!outcome.error || isOver()) return outcome

  let replay: Promise<boolean> | undefined
  function retry(refresh?: () => unknown): void {
    if (isInside) return
    // A renewal that finished after this call went out already covers it.
    if (refresh && renewal.finished === finished && !renewal.running) {
      renewal.isInside = true
      renewal.running = (async () => nuxtApp.runWithContext(refresh))().finally(() => {
        renewal.finished++
        renewal.running = undefined
      })
      // A query goes out one microtask after it is asked for.
      queueMicrotask(() => renewal.isInside = false)
    }
    replay = new Promise((resolve) => {
      // A call that began during the renewal may be a later step of it, and then each waits for the other.
      const timer = running && setTimeout(resolve, PATIENCE_MS, false)
      Promise.resolve(renewal.running).then(() => resolve(true), () => resolve(false)).then(() => clearTimeout(timer))
    })
  }
  try {
    await nuxtApp.callHook('graphql:error', { ...call, error: outcome.error, retry })
  }
  catch (error) {
    console.error(error)
  }
  return await replay ? attempt() : outcome
}
