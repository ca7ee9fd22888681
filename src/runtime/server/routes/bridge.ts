import type { BridgeAnswer, Call, FetchInit, HeaderMap } from '../../shared/wire'
import type { Invalidation } from '../cache/response-cache'
import { withoutCredentials } from '../doors/credentials'
import type { Door } from '../doors/door'
import { callFromPage, callInProcess, fetchFromPage } from '../doors/in-process'
import type { Port } from '../doors/port'
import { useEngine } from '../instance'
import type { ServerEvent } from '#graphql-stitch/platform'
import { guestEventFor, isCachedRender } from '#graphql-stitch/platform'
import { portOf } from '#graphql-stitch/port'

const guests = new WeakMap<Port, Promise<Port>>()

/** One for a render, however many operations it runs. */
function guestFor(event: ServerEvent, visitor: Port): Promise<Port> {
  const { engine } = visitor
  if (!guests.has(visitor)) {
    guests.set(visitor, guestEventFor(event, engine.options.endpoint).then(guest => portOf(guest, engine)))
  }
  return guests.get(visitor)!
}

/** Who a call in process runs for, and which of its own headers it may send. */
async function callerOf(event: ServerEvent, headers: HeaderMap): Promise<{ port: Port, headers: HeaderMap }> {
  const visitor = portOf(event, useEngine())
  if (!isCachedRender(event)) return { port: visitor, headers }
  const guest = await guestFor(event, visitor)
  return { port: guest, headers: withoutCredentials(headers, visitor, guest) }
}

export async function answer(event: ServerEvent, door: Door): Promise<unknown> {
  const port = portOf(event, useEngine())
  if (isCachedRender(event)) port.guest = await guestFor(event, port)
  return door(port)
}

export async function callForPage(event: ServerEvent, call: Call, withNewCookies: boolean): Promise<BridgeAnswer> {
  const { port, headers } = await callerOf(event, call.headers)
  return callFromPage(port, { ...call, headers }, withNewCookies)
}

export async function fetchForPage(event: ServerEvent, path: string, init: FetchInit): Promise<Response> {
  const { port, headers } = await callerOf(event, init.headers)
  return fetchFromPage(port, path, { ...init, headers })
}

export async function callForServer(event: ServerEvent, call: Call): Promise<BridgeAnswer> {
  const { port, headers } = await callerOf(event, call.headers)
  return callInProcess(Object.keys(headers).length ? port.withHeaders(headers) : port, call, 'server')
}

export async function start(): Promise<void> {
  await useEngine().composition?.start()
}

export async function invalidate(what?: Invalidation): Promise<void> {
  await useEngine().cache?.invalidate(what)
}
