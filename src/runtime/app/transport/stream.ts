// One subscription's connection, and its reconnections.
import type { NuxtApp } from '#app'
import { backOff } from '../../shared/back-off'
import type { GraphQLRequestError, Outcome } from '../../shared/error'
import type { Call } from '../../shared/wire'
import { reportError } from '../optional/outcome-hooks'
import { connect } from './connect'
import { renewalsOf } from './renewals'
import { attempt } from './request'

export interface RetryOptions {
  /** Failed connections in a row before the stream gives up. Default: 10. */
  attempts?: number
  /** Milliseconds before the first reconnection. It doubles each time, with jitter. Default: 500. */
  delay?: number
  /** Default: 30,000. */
  maxDelay?: number
}

export interface StreamRequest {
  call: Call
  /** That of the cache, which stands for the user. */
  epoch: number
  retry: RetryOptions | false | undefined
}

export interface StreamEvents {
  onConnecting: () => void
  onOpen: () => void
  onResult: (outcome: Outcome) => void
  /** With no error if the server completed the stream. */
  onEnd: (error?: GraphQLRequestError) => void
}

// A connection that drops sooner than this does not reset the back-off.
const STABLE_MS = 5000
const TRANSIENT_CODE = /^(?:STREAM_|REMOTE_(?:UNREACHABLE|TIMEOUT|CIRCUIT_OPEN))/

/** Stays connected until the stream ends. After `signal` aborts, there are no more events. */
export async function keepConnected(
  nuxtApp: NuxtApp,
  { call, epoch, retry }: StreamRequest,
  events: StreamEvents,
  signal: AbortSignal,
): Promise<void> {
  const { attempts = 10, delay = 500, maxDelay = 30_000 } = retry === false ? { attempts: 0 } : retry ?? {}

  let failures = 0
  /** Whether this connection follows a `retry` of the app's. Its failure is then not reported again. */
  let isRetry = false

  while (!signal.aborted) {
    let renewals = { ...renewalsOf(nuxtApp) }
    let openedAt: number | undefined
    const onOpen = (): void => {
      openedAt = Date.now()
      events.onOpen()
    }
    const via = connect({ onOpen, onResult: events.onResult }, epoch)
    const { error } = await attempt(nuxtApp, call, { signal, via })
    if (signal.aborted) return
    if (!error) return events.onEnd()

    // After a stable connection this is a new failure, such as a token that has expired again.
    const wasStable = !!openedAt && Date.now() - openedAt > STABLE_MS
    if (wasStable) {
      failures = 0
      renewals = { ...renewalsOf(nuxtApp) }
    }
    const isNew: boolean = wasStable || !isRetry
    isRetry = isNew && await reportError(nuxtApp, call, error, renewals)
    if (signal.aborted) return
    if (isRetry) {
      if (openedAt) events.onConnecting()
      continue
    }

    if (!isTransient(error) || failures >= attempts) return events.onEnd(error)
    events.onConnecting()
    await new Promise(resolve => setTimeout(resolve, backOff(failures++, delay, maxDelay)))
  }
}

function isTransient({ kind, status = 503, errors }: GraphQLRequestError): boolean {
  if (kind === 'network') return status >= 500 || status === 408 || status === 429
  return TRANSIENT_CODE.test(errors[0]?.extensions?.code ?? '')
}
