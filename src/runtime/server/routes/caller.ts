import type { H3Event } from 'h3'
import { appendResponseHeader, createEvent, getRequestHeaders, getRequestHost, getRequestProtocol } from 'h3'
import type { HeaderMap } from '../../shared/wire'
import type { Caller, Context } from '../engine/caller'
import { CALLER } from '../engine/caller'
import type { Engine } from '../engine/engine'
import { isPromise } from '../engine/result'

/** A class, since one is made for every request. */
class EventCaller implements Caller {
  #context?: Context | Promise<Context>
  #listeners?: Set<() => void>

  constructor(readonly event: H3Event, readonly engine: Engine) {}

  context(): Context | Promise<Context> {
    if (this.#context) return this.#context
    // A copy, since `createContext` may hand the same object to every request.
    const adopt = (made: unknown): Context => this.#context = { ...made as object, [CALLER]: this }
    try {
      const made = this.engine.createContext(this.event as never)
      return isPromise(made) ? this.#context = Promise.resolve(made).then(adopt) : adopt(made)
    }
    catch (error) {
      return this.#context = Promise.reject(error)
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

  onLeave(listener: () => void): () => void {
    const { res } = this.event.node
    if (res.destroyed && !res.writableEnded) listener()
    if (!this.#listeners) {
      const listeners = this.#listeners = new Set()
      // The request closes once its body is read; only the response tells us that the client left.
      res.once('close', () => res.writableEnded || listeners.forEach(notify => notify()))
    }
    this.#listeners.add(listener)
    return () => this.#listeners!.delete(listener)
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
