import { encodeForm, toMultipart } from '../../shared/multipart'
import { isRecord } from '../../shared/records'
import type { BridgeAnswer, Call, FetchInit, HeaderMap, Variables } from '../../shared/wire'
import { encodeCall, hasFiles } from '../../shared/wire'
import { badRequest } from '../core/errors'
import { failureReply, respond } from '../engine/pipeline'
import { assertSchema } from './door'
import { unknownOperation } from './named'
import type { Port } from './port'

/** Runs a named operation for the request at hand. Values pass through JSON, so that they are what a browser would get. */
export async function callInProcess(port: Port, { name, type, variables }: Call, from: 'page' | 'server'): Promise<BridgeAnswer> {
  const { engine } = port
  try {
    assertSchema(engine)
    const operation = engine.operations.byName(name)
    if (!operation || (from === 'page' && operation.own!.private)) throw unknownOperation(name)
    if (operation.type !== type) throw badRequest(`"${name}" is a ${operation.type}, not a ${type}.`)
    const reply = await respond(engine, operation, asSent(variables) as Variables, port, from === 'page')
    if (reply.cookies) port.addCookies(reply.cookies)
    if (!('data' in reply) || !reply.data) return reply as BridgeAnswer
    return { status: reply.status, body: { data: reply.data, extensions: from === 'page' ? { types: operation.own!.types } : undefined } }
  }
  catch (error) {
    return failureReply(engine, error) as BridgeAnswer
  }
}

function asSent(value: unknown): unknown {
  if (value instanceof Blob) return value
  if (!hasFiles(value)) return value === undefined ? value : JSON.parse(JSON.stringify(value))
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined).map(([key, item]) => [key, asSent(item)]))
    : (value as unknown[]).map(asSent)
}

/**
 * A composable's call during SSR. One with headers that the visitor did not send goes through Nitro's router,
 * still in process, so that middleware sees them as it would from the browser.
 */
export async function callFromPage(port: Port, call: Call, withNewCookies: boolean): Promise<BridgeAnswer> {
  const headers = { ...withNewCookies && currentCookies(port), ...call.headers }
  if (Object.entries(headers).every(([name, value]) => port.header(name) === value)) return callInProcess(port, call, 'page')

  const [path, init] = encodeCall({ ...call, headers })
  if (hasFiles(call.variables)) {
    const { type, bytes } = await encodeForm(toMultipart({ variables: call.variables }))
    Object.assign(init, { method: 'POST', body: bytes, headers: { ...init.headers, 'content-type': type } })
  }
  const response = await fetchFromPage(port, path, init)
  return { status: response.status, body: await response.text() }
}

/** `path` is below the endpoint. The cookies of the reply go on to the visitor. */
export async function fetchFromPage(port: Port, path: string, init: FetchInit): Promise<Response> {
  // The visitor may have come from another site, but this call comes from our own page.
  const response = await port.fetch(port.engine.options.endpoint + path, { ...init, headers: { ...init.headers, 'sec-fetch-site': 'same-origin' } })
  port.addCookies(response.headers.getSetCookie())
  return response
}

/** The `cookie` header that the browser will send once it has this response. */
function currentCookies(port: Port): HeaderMap {
  const fresh = port.responseHeader('set-cookie').map(cookie => cookie.split(';')[0]!)
  const pairs = [...port.header('cookie')?.split(/;\s*/) ?? [], ...fresh].map(pair => [pair.split('=')[0], pair] as const)
  return fresh.length ? { cookie: [...new Map(pairs).values()].join('; ') } : {}
}
