import type { Incoming } from './exchange'
import type { RemoteMiddleware, RemoteRequest } from './middleware'
import type { StreamTransport } from './stream-transport'

/** What a remote's client must know of the place where it runs. */
export interface RemoteHost {
  /** Whether one request may wait for another's call. */
  sharesWork: boolean
  /** Whether graphql-ws can run. */
  hasSockets: boolean
  /** Nitro's `prerender` options, while it prerenders. A page that is built with a failure keeps it. */
  prerendering?: { retry: number, retryDelay: number, sharesData: boolean }
  /** In a test: answers in place of the network. Rejects with a `Failure`. */
  standIn?: (remote: RemoteSettings, request: RemoteRequest) => Promise<Incoming>
}

/** A remote's options, as the build hands them over. */
export interface RemoteSettings {
  name: string
  middleware: RemoteMiddleware
  /** Absent for server-sent events. */
  streamTransport?: StreamTransport
  forwardHeaders: string[]
  forwardSetCookie: boolean
  forwardExtensions: boolean
  dedupe?: boolean
  timeout: number
  retry: number
  maxResponseBytes: number
  circuitBreaker: false | { failures: number, cooldown: number }
  /** Default: a long-lived server. */
  host?: RemoteHost
}

/** From the runtime config, where Nitro may have parsed a value into a number. */
export interface RemoteAddress {
  url: string
  headers: Record<string, unknown>
  /** A supergraph has these instead. */
  subgraphs?: Record<string, RemoteAddress>
}
