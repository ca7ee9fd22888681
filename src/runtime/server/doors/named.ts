import { digest } from 'ohash/crypto'
import { isRecord } from '../../shared/records'
import { badRequest, mutationNeedsPost, refusal, unsupportedBody } from '../core/errors'
import type { Operation } from '../core/operations'
import type { Reply } from '../core/result'
import { isPromise, streamOf } from '../core/result'
import { respond } from '../engine/pipeline'
import { parseMultipart } from '../guards/multipart'
import { checkVariables, parseJSON } from '../guards/variables'
import { defineDoor, requireBody } from './door'
import { GUEST_OPERATION } from './guest-operation'
import type { Port } from './port'

export function unknownOperation(name: string): Error {
  return refusal('OPERATION_NOT_FOUND', `There is no operation "${name.slice(0, 100)}". If this page has been open since an earlier deployment, reload it.`, { status: 404 })
}

/** `/op/:name`. The composables add `client`, which asks for `extensions.types` and may pin the operation's version. */
export const namedDoor = defineDoor(['GET', 'POST'], async (port) => {
  const name = port.name()
  if (name === GUEST_OPERATION) return { status: 204, body: '' }
  const search = port.search()
  const isGet = port.method() === 'GET'
  const reply = await respondByName(port, name, parameter(search, /[?&]client=([^&]*)/), operation =>
    isGet ? variablesInURL(operation, parameter(search, /[?&]variables=([^&]*)/)) : variablesInBody(port))

  if (reply.stream) return reply
  // An `EventSource` can read nothing but a stream.
  if (port.header('accept') === 'text/event-stream' && reply.status <= 400) return { status: 200, cookies: reply.cookies, stream: streamOf({ json: reply.body }) }
  return port.engine.cache && isGet && reply.status === 200 && !reply.hasErrors ? revalidatable(port, name, reply) : reply
})

export async function respondByName(port: Port, name: string, pin: string | undefined, variablesOf: (operation: Operation) => unknown): Promise<Reply> {
  const { engine } = port
  const operation = engine.operations.byName(name)
  if (!operation || operation.own!.private) throw unknownOperation(name)
  if (pin && !operation.own!.hash.startsWith(pin)) {
    throw refusal('OPERATION_CHANGED', `The operation "${name}" has changed since this page was loaded. Reload the page.`, { status: 409 })
  }
  const variables = variablesOf(operation)
  const checked = checkVariables(isPromise(variables) ? await variables : variables, engine.options.limits)
  return respond(engine, operation, checked, port.caller(), pin !== undefined)
}

async function revalidatable(port: Port, name: string, reply: Reply & { body: string }): Promise<Reply> {
  const { engine } = port
  const etag = `W/"${digest(reply.body)}"`
  const isOursToSet = !reply.cookies?.length && !port.responseHeader('cache-control').length
  const cacheControl = isOursToSet && await engine.cache!.cacheControl(engine.operations.byName(name)!, port.caller())
  const headers = { ...reply.headers, etag, ...cacheControl && { 'cache-control': cacheControl } }
  return port.header('if-none-match')?.includes(etag.slice(2)) ? { ...reply, headers, status: 304, body: '' } : { ...reply, headers }
}

// `URLSearchParams` costs as much as a small query does.
function parameter(search: string, pattern: RegExp): string | undefined {
  const value = pattern.exec(search)?.[1]
  try {
    return value && decodeURIComponent(value.replaceAll('+', ' '))
  }
  catch {
    throw badRequest('The query string is not correctly encoded.')
  }
}

function variablesInURL({ type }: Operation, text: string | undefined): unknown {
  if (type === 'mutation') throw mutationNeedsPost()
  return text ? parseJSON(text, '`variables`') : undefined
}

async function variablesInBody(port: Port): Promise<unknown> {
  const type = port.header('content-type') ?? ''
  const bytes = await requireBody(port)
  let body: unknown = {}
  if (port.bodyLimit() === 'uploadBytes') body = await parseMultipart(bytes, type, port.engine.options.limits)
  else if (/^application\/json/i.test(type)) body = bytes.length ? parseJSON(new TextDecoder().decode(bytes), 'The body') : {}
  else if (bytes.length) throw unsupportedBody()

  if (!isRecord(body)) throw badRequest('The body must be an object, such as `{ "variables": {} }`.')
  return body.variables
}
