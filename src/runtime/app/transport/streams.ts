import type { NuxtApp } from '#app'
import { backOff } from '../../shared/back-off'
import type { GraphQLRequestError, Outcome } from '../../shared/error'
import type { KeyedCall } from '../cache/key'
import { connect } from './connect'
import { observers } from './observers'
import { request } from './request'
import { settingsOf } from './settings'

export type StreamStatus = 'idle' | 'connecting' | 'open' | 'closed' | 'error'

export interface RetryOptions {
  /** Failed connections in a row before the stream gives up. Default: 10. */
  attempts?: number
  /** Milliseconds before the first reconnection. It doubles each time, with jitter. Default: 500. */
  delay?: number
  /** Default: 30,000. */
  maxDelay?: number
}

export interface Listener {
  onStatus: (status: StreamStatus, error?: GraphQLRequestError) => void
  /** `isReplay` marks the last result of a stream that was already open. */
  onResult: (outcome: Outcome, isReplay?: boolean) => void
  /** The stream is open again, and events may have been missed. */
  onReconnect: () => void
}

interface Stream {
  epoch: number
  listeners: Set<Listener>
  controller: AbortController
  status: StreamStatus
  last?: Outcome
}

// This module loads only in a browser, where there is one user.
const streams = new Map<string, Stream>()

// A connection that drops sooner than this does not reset the back-off.
const STABLE_MS = 5000
const HTTP1_CONNECTIONS = 6

/** Joins the same user's stream for an equal call, or opens one. Returns the way to leave. */
export function listen(nuxtApp: NuxtApp, call: KeyedCall, epoch: number, retry: RetryOptions | false | undefined, listener: Listener): () => void {
  const key = epoch + call.key
  const existing = streams.get(key)
  const stream = existing ?? { epoch, listeners: new Set(), controller: new AbortController(), status: 'connecting' }
  const close = (): void => {
    stream.controller.abort()
    if (streams.get(key) === stream) streams.delete(key)
  }

  streams.set(key, stream)
  if (import.meta.dev && !existing) warnOfConnectionLimit(nuxtApp)
  stream.listeners.add(listener)
  listener.onStatus(stream.status)
  if (stream.last) listener.onResult(stream.last, true)
  if (!existing) hold(nuxtApp, call, stream, retry === false ? { attempts: 0 } : retry ?? {}, close)

  return () => {
    stream.listeners.delete(listener)
    if (!stream.listeners.size) close()
  }
}

function warnOfConnectionLimit(nuxtApp: NuxtApp): void {
  const [page] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  if (streams.size !== HTTP1_CONNECTIONS || settingsOf(nuxtApp).subscriptions.singleConnection || !page?.nextHopProtocol.startsWith('http/1')) return
  console.warn(`[graphql] ${HTTP1_CONNECTIONS} subscriptions are open over HTTP/1.1, which is all that a browser allows, so further requests will hang. Serve over HTTP/2, or set \`graphql.client.subscriptions.singleConnection\`.`)
}

async function hold(nuxtApp: NuxtApp, call: KeyedCall, stream: Stream, { attempts = 10, delay = 500, maxDelay = 30_000 }: RetryOptions, close: () => void): Promise<void> {
  const { listeners, controller: { signal } } = stream
  const announce = (status: StreamStatus, error?: GraphQLRequestError): void => {
    stream.status = status
    for (const listener of [...listeners]) listener.onStatus(status, error)
  }

  for (let failures = 0, isFirst = true; ; failures++, isFirst = false) {
    let openedAt = Infinity
    const via = connect({
      onOpen() {
        openedAt = Date.now()
        announce('open')
        if (!isFirst) for (const listener of listeners) listener.onReconnect()
      },
      onResult(outcome) {
        stream.last = outcome
        if (import.meta.dev) for (const observe of observers) observe(call, outcome)
        for (const listener of [...listeners]) if (listeners.has(listener)) listener.onResult(outcome)
      },
    }, stream.epoch)
    const { error } = await request(nuxtApp, call, { signal, via })
    if (signal.aborted) return
    if (Date.now() - openedAt > STABLE_MS) failures = 0
    if (!error || !isTransient(error) || failures >= attempts) {
      close()
      return announce(error ? 'error' : 'closed', error)
    }

    announce('connecting')
    await new Promise(resolve => setTimeout(resolve, backOff(failures, delay, maxDelay)))
    if (signal.aborted) return
  }
}

function isTransient({ kind, status = 503, errors }: GraphQLRequestError): boolean {
  return kind === 'network'
    ? status >= 500 || status === 408 || status === 429
    : /^(?:STREAM_|REMOTE_(?:UNREACHABLE|TIMEOUT|CIRCUIT_OPEN))/.test(errors[0]?.extensions?.code ?? '')
}
