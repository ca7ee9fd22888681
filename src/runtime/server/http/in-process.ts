import { asSent } from '../../shared/as-sent'
import { encodeForm, toMultipart } from '../../shared/multipart'
import type { BridgeAnswer, Call, FetchInit, HeaderMap, Variables } from '../../shared/wire'
import { encodeCall, hasFiles } from '../../shared/wire'
import { badRequest } from '../core/errors'
import type { OwnOperations } from '../core/operations'
import type { ServerOptions } from '../core/options'
import { failureReply } from '../core/reply'
import type { HttpRequest } from './request'
import type { Respond } from './respond'
import { noSchema, unknownOperation } from './respond'

/** How SSR and the server utils reach the app's operations. */
export interface InProcess {
  /** Runs an operation for the request at hand. Values pass through JSON, so that they are what a browser would get. */
  call: (request: HttpRequest, call: Call, from: 'page' | 'server') => Promise<BridgeAnswer>
  /**
   * A composable's call during SSR. One with headers that the visitor did not send goes through Nitro's router,
   * still in process, so that middleware sees them as it would from the browser.
   */
  callFromPage: (request: HttpRequest, call: Call, withNewCookies: boolean) => Promise<BridgeAnswer>
  /** `path` is below the endpoint. The cookies of the reply go on to the visitor. */
  fetchFromPage: (request: HttpRequest, path: string, init: FetchInit) => Promise<Response>
}

export interface InProcessParts {
  operations: OwnOperations
  respond: Respond
  options: ServerOptions
  hasSchema: boolean
}

export function createInProcess({ operations, respond, options, hasSchema }: InProcessParts): InProcess {
  const callDirectly: InProcess['call'] = async (request, { name, type, variables }, from) => {
    try {
      if (!hasSchema) throw noSchema()
      const withTypes = from === 'page'
      const operation = operations.byName(name)
      if (!operation || (withTypes && operation.own!.private)) throw unknownOperation(name)
      if (operation.type !== type) throw badRequest(`"${name}" is a ${operation.type}, not a ${type}.`)

      const reply = await respond(operation, asSent(variables) as Variables, request, { withTypes })
      if (reply.cookies) request.addCookies(reply.cookies)
      if (!('data' in reply) || !reply.data) return reply as BridgeAnswer
      const extensions = withTypes ? { types: operation.own!.types } : undefined
      return { status: reply.status, body: { data: reply.data, extensions } }
    }
    catch (error) {
      return failureReply(error, options) as BridgeAnswer
    }
  }

  const fetchFromPage: InProcess['fetchFromPage'] = async (request, path, init) => {
    // The visitor may have come from another site, but this call comes from our own page. Nothing here decompresses.
    const headers = { ...init.headers, 'sec-fetch-site': 'same-origin', 'accept-encoding': 'identity' }
    const response = await request.fetch(options.endpoint + path, { ...init, headers })
    request.addCookies(response.headers.getSetCookie())
    return response
  }

  const callFromPage: InProcess['callFromPage'] = async (request, call, withNewCookies) => {
    const headers = { ...withNewCookies && currentCookies(request), ...call.headers }
    const isAsVisitor = Object.entries(headers).every(([name, value]) => request.header(name) === value)
    if (isAsVisitor) return callDirectly(request, call, 'page')

    const [path, init] = encodeCall({ ...call, headers })
    if (hasFiles(call.variables)) {
      const { type, bytes } = await encodeForm(toMultipart({ variables: call.variables }))
      Object.assign(init, { method: 'POST', body: bytes, headers: { ...init.headers, 'content-type': type } })
    }
    const response = await fetchFromPage(request, path, init)
    return { status: response.status, body: await response.text() }
  }

  return { call: callDirectly, callFromPage, fetchFromPage }
}

/** The `cookie` header that the browser will send once it has this response. */
function currentCookies(request: HttpRequest): HeaderMap {
  const fresh = request.responseHeader('set-cookie').map(cookie => cookie.split(';')[0]!)
  const sent = request.header('cookie')?.split(/;\s*/) ?? []
  const pairs = [...sent, ...fresh].map(pair => [pair.split('=')[0], pair] as const)
  return fresh.length ? { cookie: [...new Map(pairs).values()].join('; ') } : {}
}
