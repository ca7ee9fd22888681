import type { RequestEvent } from 'nuxt/server'
import { serverFetch } from 'nuxt/server'
import { guestHeaders, isCacheableMethod, isGuest, noticeGuest, requestAsGuest } from '../guest'

const INCOMING = Symbol('incoming')

/** What Nitro and we keep in an event's context. */
interface CacheContext {
  routeRules?: { isr?: unknown, cache?: { varies?: string[], allowCookies?: string[], headersOnly?: boolean } }
  /** Once middleware has run, Nitro's cache replaces `event.req` with one that has only the headers of its key. */
  [INCOMING]?: Request
}

type ServerRequest = Request & { waitUntil?: (work: Promise<unknown>) => void, runtime?: object }
type Fetch = (event: RequestEvent, path: string, init: RequestInit & { forwardHeaders: false }) => Promise<Response>

const contextOf = (event: RequestEvent): CacheContext => event.context as CacheContext

export function noticeRequest(event: RequestEvent): void {
  contextOf(event)[INCOMING] = event.req
  noticeGuest(event, event.req.url)
}

/** Whether Nitro or a CDN will serve this response to other visitors. */
export function isCachedRender(event: RequestEvent): boolean {
  const { routeRules: { isr, cache } = {}, [INCOMING]: incoming } = contextOf(event)
  const isInsideCache = !!cache && event.req !== incoming
  const isForCDN = !!isr || !!cache?.headersOnly
  return (isInsideCache || isForCDN) && isCacheableMethod(event.req.method) && !isGuest(event)
}

export function guestEventFor(event: RequestEvent, endpoint: string): Promise<RequestEvent> {
  const { isr, cache } = contextOf(event).routeRules ?? {}
  const request: ServerRequest = event.req
  const hasKeyedCookies = !!cache?.allowCookies && !cache.headersOnly
  // A CDN knows nothing of `varies`.
  const varies = isr ? [] : [...cache?.varies ?? [], ...hasKeyedCookies ? ['cookie'] : []]
  const headers = guestHeaders(varies, name => request.headers.get(name))

  const fetchInProcess = serverFetch as unknown as Fetch
  return requestAsGuest<RequestEvent>(
    path => fetchInProcess(event, endpoint + path, { headers, forwardHeaders: false }),
    // The guest gets the platform's bindings, but not the visitor's connection.
    guest => Object.assign(guest.req, {
      runtime: { ...request.runtime, node: undefined },
      waitUntil: request.waitUntil?.bind(request),
    }),
  )
}
