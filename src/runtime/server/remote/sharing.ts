import type { Caller } from '../core/caller'
import type { RemoteSettings } from './definition'
import type { Incoming, Outgoing } from './exchange'

/** Who may share one upstream call of a query. */
export interface Sharing {
  /** Equal for calls that may be one. Nothing for a call that must go alone. */
  keyOf: (request: Outgoing, caller: Caller | undefined) => string | undefined
  /** Whether a shared reply has turned out to be only for the visitor who started the call. */
  isPersonal: (reply: Incoming) => boolean
}

const callerIds = new WeakMap<Caller, number>()
let lastCallerId = 0

export function createSharing({ dedupe, forwardSetCookie, middleware }: RemoteSettings): Sharing {
  // `onResponse` may hand any part of a reply to its visitor: a new cart's token in a header, say.
  const isAcrossVisitors = dedupe ?? !middleware.onResponse
  const passesCookiesOn = forwardSetCookie || !!middleware.onResponse

  return {
    keyOf({ method, url, headers, body }, caller) {
      if (typeof body !== 'string') return
      const key = `${method} ${url} ${JSON.stringify(headers)}${body}`
      if (isAcrossVisitors) return key
      // The calls of one request are one visitor's, who should get one cart and not two.
      return caller && `${idOf(caller)} ${key}`
    },
    // A cookie may be a new session.
    isPersonal: reply => isAcrossVisitors && passesCookiesOn && !!reply.headers['set-cookie'],
  }
}

function idOf(caller: Caller): number {
  if (!callerIds.has(caller)) callerIds.set(caller, ++lastCallerId)
  return callerIds.get(caller)!
}
