import type { H3Event } from 'h3'
import { createEvent, getRequestHeader } from 'h3'
import { useNitroApp, useRuntimeConfig } from 'nitropack/runtime'
import { guestHeaders, isCacheableMethod, isGuest, noticeGuest, requestAsGuest } from '../guest'

interface CacheOptions {
  varies?: readonly string[]
  getKey?: (event: H3Event) => unknown
}

const INCOMING = Symbol('incoming')

/** What Nitro and we keep in an event's context. */
interface CacheContext {
  /** Set inside a cached handler, which gets a new event with the same context and without the visitor's headers. */
  cache?: { options?: CacheOptions }
  _nitro?: { routeRules?: { isr?: unknown, cache?: false | CacheOptions } }
  [INCOMING]?: H3Event
}

const contextOf = (event: H3Event): CacheContext => event.context as CacheContext

/** An app may keep something of its own at `context.cache`. */
function handlerCacheOf(event: H3Event): CacheOptions | undefined {
  const options = contextOf(event).cache?.options
  return typeof options?.getKey === 'function' ? options : undefined
}

export function noticeRequest(event: H3Event): void {
  contextOf(event)[INCOMING] = event
  noticeGuest(event, event.path)
}

/** Whether Nitro or a CDN will serve this response to other visitors. */
export function isCachedRender(event: H3Event): boolean {
  if (isGuest(event)) return false
  if (handlerCacheOf(event)) return true
  const rules = contextOf(event)._nitro?.routeRules
  // Middleware runs before any route is matched, and is about the visitor.
  const isPastMiddleware = !!event.context.matchedRoute
  return !!(rules?.isr || rules?.cache) && isPastMiddleware && isCacheableMethod(event.method)
}

export async function guestEventFor(event: H3Event, endpoint: string): Promise<H3Event> {
  const { _nitro, [INCOMING]: incoming = event } = contextOf(event)
  const rules = _nitro?.routeRules
  const options = handlerCacheOf(event) ?? (rules?.cache || {})
  // A CDN knows nothing of `varies`.
  const headers = guestHeaders(rules?.isr ? [] : options.varies ?? [], name => getRequestHeader(incoming, name))
  const { _platform, waitUntil } = event.context
  const init = { headers, context: { _platform, waitUntil } }
  const url = useRuntimeConfig().app.baseURL.replace(/\/$/, '') + endpoint
  const guest = await requestAsGuest<H3Event>(path => useNitroApp().localFetch(url + path, init))

  if (!rules?.isr && await keyHoldsVisitor(options, incoming, guest)) Object.assign(guest.context, event.context)
  return guest
}

/** A cached handler's own `getKey` may give each user an entry, which is then theirs to fill. */
async function keyHoldsVisitor({ getKey }: CacheOptions, visitor: H3Event, guest: H3Event): Promise<boolean> {
  if (!getKey) return false
  const request = Object.create(visitor.node.req, { headers: { value: guest.node.req.headers } })
  const sameURLAsGuest = Object.assign(createEvent(request, guest.node.res), {
    _path: visitor.path,
    context: { ...guest.context, params: visitor.context.params },
  })
  const visitorsKey = await getKey(visitor)
  try {
    return visitorsKey !== await getKey(sameURLAsGuest)
  }
  catch {
    // It cannot do without a user.
    return true
  }
}
