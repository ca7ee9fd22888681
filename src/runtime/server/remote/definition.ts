import type { RemoteMiddleware } from './middleware'
import type { StreamTransport } from './stream-transport'

/** A remote's options, as the build hands them over. */
export interface RemoteSettings {
  name: string
  middleware: RemoteMiddleware
  /** Absent for server-sent events. */
  streamTransport?: StreamTransport
  forwardHeaders: string[]
  forwardSetCookie: boolean
  dedupe?: boolean
  timeout: number
  retry: number
  maxResponseBytes: number
  circuitBreaker: false | { failures: number, cooldown: number }
}

/** From the runtime config, where Nitro may have parsed a value into a number. */
export interface RemoteAddress {
  url: string
  headers: Record<string, unknown>
  /** A supergraph has these instead. */
  subgraphs?: Record<string, RemoteAddress>
}
