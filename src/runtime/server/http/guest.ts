// A render that is cached serves every visitor, so its operations run for a guest. Middleware has already put the
// visitor into `event.context`, beside whatever else `createContext` needs. So the server sends itself one request
// with no credentials, and the operations run on that request's event. Its cookies reach nobody.
import type { HeaderMap } from '../../shared/wire'
import { GUEST_OPERATION } from './guest-operation'

interface AnyEvent {
  context: object
}

const GUEST = Symbol('guest')
const TICKET_PREFIX = `/op/${GUEST_OPERATION}?ticket=`
const expected = new Map<string, (event: AnyEvent) => void>()

/** The event of a new request, which `send` makes to a path below the endpoint. Middleware may have refused it. */
export async function requestAsGuest<Event extends AnyEvent>(
  send: (path: string) => Promise<Response>,
  prepare?: (guest: Event) => void,
): Promise<Event> {
  const ticket = crypto.randomUUID()
  let guest: Event | undefined
  expected.set(ticket, (event) => {
    guest = event as Event
    prepare?.(guest)
  })
  try {
    await send(TICKET_PREFIX + ticket)
  }
  finally {
    expected.delete(ticket)
  }
  if (!guest) throw new Error('The request that stands in for the visitor of a cached render did not reach Nitro.')
  return guest
}

/** Runs for every request, before any middleware. */
export function noticeGuest(event: AnyEvent, url: string): void {
  if (!expected.size) return
  const ticket = url.split(TICKET_PREFIX)[1] ?? ''
  const receive = expected.get(ticket)
  if (!receive) return
  expected.delete(ticket)
  Object.assign(event.context, { [GUEST]: true })
  receive(event)
}

export function isGuest({ context }: AnyEvent): boolean {
  return GUEST in context
}

/** The host, and the visitor's headers that the cache's key holds. */
export function guestHeaders(varies: readonly string[], read: (name: string) => string | null | undefined): HeaderMap {
  const names = ['host', ...varies].filter(Boolean).map(name => name.toLowerCase())
  // A refusal then comes as JSON, and not as a rendered error page.
  const headers: HeaderMap = names.includes('accept') ? {} : { accept: 'application/json' }
  for (const name of names) {
    const value = read(name)
    if (typeof value === 'string') headers[name] = value
  }
  return headers
}

export function isCacheableMethod(method: string): boolean {
  return method === 'GET' || method === 'HEAD'
}
