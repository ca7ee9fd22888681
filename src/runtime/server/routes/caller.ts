import type { H3Event } from 'h3'
import { appendResponseHeader, createEvent, getRequestHeaders, getRequestHost, getRequestProtocol } from 'h3'
import type { HeaderMap } from '../../shared/wire'
import type { Caller, Context } from '../engine/caller'
import { CALLER } from '../engine/caller'
import type { Engine } from '../engine/engine'
import { isPromise } from '../engine/result'

/** A class, since one is made for every request. */
class EventCaller implements Caller {
  // Neither `#private` nor initialized: Nitro's target turns those into WeakMaps and calls of `defineProperty`.
  declare private made?: Context | Promise<Context>
  declare private listeners?: Set<() => void>
  declare event: H3Event
  declare private engine: Engine

  constructor(event: H3Event, engine: Engine) {
    this.event = event
    this.engine = engine
  }

  context(): Context | Promise<Context> {
    if (this.made) return this.made
    // A copy, since `createContext` may hand the same object to every request.
    const adopt = (made: unknown): Context => this.made = Object.assign({}, made, { [CALLER]: this })
    try {
      const made = this.engine.createContext(this.event as never)
      return isPromise(made) ? this.made = Promise.resolve(made).then(adopt) : adopt(made)
    }
    catch (error) {
      return this.made = Promise.reject(error)
    }
  }

  header(name: string): string | undefined {
    const value = this.event.node.req.headers[name]
    return Array.isArray(value) ? value.join(', ') : value
  }

  headers(): HeaderMap {
    // HTTP/2's pseudo-headers are not valid in a `Request`.
    return Object.fromEntries(Object.entries(getRequestHeaders(this.event)).filter(([name, value]) => value && name[0] !== ':')) as HeaderMap
  }

  origin(): string {
    const host = getRequestHost(this.event)
    return `${getRequestProtocol(this.event)}://${/^(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?$/i.test(host) ? host : 'localhost'}`
  }

  addCookies(cookies: string[]): void {
    if (!this.event.node.res.headersSent) for (const cookie of cookies) appendResponseHeader(this.event, 'set-cookie', cookie)
  }

  cookieCount(): number {
    return [this.event.node.res.getHeader('set-cookie') ?? []].flat().length
  }

  onLeave(listener: () => void): () => void {
    const { res } = this.event.node
    if (res.destroyed && !res.writableEnded) listener()
    if (!this.listeners) {
      const listeners = this.listeners = new Set()
      // The request closes once its body is read; only the response tells us that the client left.
      res.once('close', () => res.writableEnded || listeners.forEach(notify => notify()))
    }
    this.listeners.add(listener)
    return () => this.listeners!.delete(listener)
  }

  waitUntil(work: Promise<unknown>): void {
    this.event.waitUntil?.(work)
  }
}

const CACHE = Symbol('caller')

/** The one caller of a request. Kept on the event itself, since Nitro shares `event.context` with other events. */
export function callerOf(event: H3Event & { [CACHE]?: Caller }, engine: Engine): Caller {
  return event[CACHE] ??= new EventCaller(event, engine)
}

/** The same request with other headers, and so with a context of its own. */
export function withHeaders(event: H3Event, headers: HeaderMap): H3Event {
  const { req, res } = event.node
  const derived = createEvent(Object.create(req, { headers: { value: { ...req.headers, ...headers } } }), res)
  const { fetch, $fetch, waitUntil, captureError } = event
  return Object.assign(derived, { context: { ...event.context }, fetch, $fetch, waitUntil, captureError })
}
