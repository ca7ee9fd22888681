import type { H3Event } from 'h3'
import { isRecord } from '../../shared/records'
import { encodeForm, toMultipart } from '../../shared/multipart'
import type { Bridge, Call, HeaderMap, Variables } from '../../shared/wire'
import { encodeCall, hasFiles } from '../../shared/wire'
import type { Engine } from '../engine/engine'
import { badRequest } from '../engine/errors'
import { failureReply, respond } from '../engine/pipeline'
import { callerOf } from './caller'
import { assertSchema } from './door'
import { unknownOperation } from './named'

type Answer = Awaited<ReturnType<Bridge<H3Event>>>

/** Runs a named operation for the request at hand. Values pass through JSON, so that they are what a browser would get. */
export async function callInProcess(engine: Engine, event: H3Event, { name, type, variables }: Call, from: 'page' | 'server'): Promise<Answer> {
  const caller = callerOf(event, engine)
  try {
    assertSchema(engine)
    const operation = engine.operations.byName(name)
    if (!operation || (from === 'page' && operation.own!.private)) throw unknownOperation(name)
    if (operation.type !== type) throw badRequest(`"${name}" is a ${operation.type}, not a ${type}.`)
    const reply = await respond(engine, operation, asSent(variables) as Variables, caller, from === 'page')
    if (reply.cookies) caller.addCookies(reply.cookies)
    return 'data' in reply && reply.data ? { status: reply.status, body: { data: reply.data, extensions: from === 'page' ? { types: operation.own!.types } : undefined } } : reply as Answer
  }
  catch (error) {
    return failureReply(engine, error) as Answer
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
export async function callFromPage(engine: Engine, event: H3Event, call: Call, baseURL: string, withNewCookies: boolean): Promise<Answer> {
  const caller = callerOf(event, engine)
  const headers = { ...withNewCookies && currentCookies(event), ...call.headers }
  if (Object.entries(headers).every(([name, value]) => caller.header(name) === value)) return callInProcess(engine, event, call, 'page')

  const [path, init] = encodeCall({ ...call, headers: { ...headers, 'sec-fetch-site': 'same-origin' } })
  if (hasFiles(call.variables)) {
    const { type, bytes } = await encodeForm(toMultipart({ variables: call.variables }))
    Object.assign(init, { method: 'POST', body: bytes, headers: { ...init.headers, 'content-type': type } })
  }
  const response = await event.fetch(baseURL.replace(/\/$/, '') + engine.options.endpoint + path, init)
  caller.addCookies(response.headers.getSetCookie())
  return { status: response.status, body: await response.text() }
}

/** The `cookie` header that the browser will send once it has this response. */
function currentCookies({ node: { req, res } }: H3Event): HeaderMap {
  const fresh = [res.getHeader('set-cookie') ?? []].flat().map(cookie => String(cookie).split(';')[0]!)
  const pairs = [...req.headers.cookie?.split(/;\s*/) ?? [], ...fresh].map(pair => [pair.split('=')[0], pair] as const)
  return fresh.length ? { cookie: [...new Map(pairs).values()].join('; ') } : {}
}
