import { createYoga } from 'graphql-yoga'
import { isRecord } from '../../shared/records'
import type { HeaderMap, ResponseBody, Variables } from '../../shared/wire'
import type { Caller } from '../core/caller'
import { maskError } from '../core/errors'
import type { Operation } from '../core/operations'
import type { Reply } from '../core/result'
import type { Engine } from '../engine/engine'
import { useParams, useStreamHandover } from './admission'
import type { Exchange, ServerContext } from './exchange'
import { EXCHANGE } from './exchange'
import { useGateway, usePlans, useSteps } from './execution'

export interface EndpointRequest {
  method: string
  /** The query string, with its `?`. */
  search: string
  headers: HeaderMap
  body?: string
}

/** A body that Yoga streams itself. */
type Streamed = Omit<Reply, 'body' | 'stream'> & { chunks: AsyncIterable<Uint8Array> }

export interface YogaServer {
  /** GraphQL over HTTP, for any client. */
  handle: (request: EndpointRequest, exchange: Exchange) => Promise<Reply | Streamed>
  /** The same, as a JSON POST with the caller's headers. */
  post: (params: object, mayStream: boolean, exchange: Exchange) => Promise<Reply>
  /** A named operation, through the user's plugins. */
  respond: (operation: Operation, variables: Variables, caller: Caller, extensions?: object) => Promise<Reply>
}

export async function createYogaServer(engine: Engine): Promise<YogaServer> {
  const { options, config: { plugins = [] } } = engine
  const yoga = createYoga<ServerContext>({
    schema: plugins.length ? await engine.gateway() : undefined,
    context: ({ [EXCHANGE]: { caller } }) => caller.context(),
    plugins: [
      useParams(engine),
      ...plugins.length ? [useSteps(engine), ...plugins, useGateway(engine)] : [usePlans(engine)],
      useStreamHandover(),
    ],
    graphqlEndpoint: options.endpoint,
    maskedErrors: { maskError: error => maskError(error, options) },
    // The doors do these, for the named routes as well.
    cors: false,
    graphiql: false,
    multipart: false,
    maxRequestBodySize: false,
    batching: { limit: Infinity },
    // No URL ends in this.
    healthCheckEndpoint: '\0',
    landingPage: false,
    logging: false,
    requestId: false,
  })

  async function handle({ method, search, headers, body }: EndpointRequest, exchange: Exchange): Promise<Reply | Streamed> {
    const { caller } = exchange
    const request = new yoga.fetchAPI.Request(caller.origin() + options.endpoint + search, { method, headers, body })
    const response = await yoga.handleRequest(request, { [EXCHANGE]: exchange, waitUntil: work => caller.waitUntil(Promise.resolve(work)) })

    const head = { status: response.status, headers: {} as HeaderMap, cookies: response.headers.getSetCookie() }
    response.headers.forEach((value, name) => {
      // Yoga's own stream headers allow a cache to keep the reply.
      if (!['set-cookie', 'content-length', 'connection'].includes(name) && value !== 'no-cache' && value !== 'none') head.headers[name] = value
    })
    if (exchange.stream) return { ...head, stream: exchange.stream }
    if (head.headers['content-type']?.startsWith('multipart/')) return { ...head, chunks: response.body as unknown as AsyncIterable<Uint8Array> }
    return { ...head, body: await response.text() }
  }

  function post(params: object, mayStream: boolean, exchange: Exchange): Promise<Reply> {
    const { 'content-length': _, ...headers } = exchange.caller.headers()
    const accept = `application/graphql-response+json${mayStream ? ', text/event-stream' : ''}`
    const request: EndpointRequest = {
      method: 'POST',
      search: '',
      headers: { ...headers, accept, 'content-type': 'application/json' },
      body: JSON.stringify(params),
    }
    return handle(request, exchange) as Promise<Reply>
  }

  async function respond(operation: Operation, variables: Variables, caller: Caller, extensions?: object): Promise<Reply> {
    const params = { query: operation.text, operationName: operation.name, variables }
    const reply = await post(params, operation.type === 'subscription', { caller, operation, params: () => params })
    if (reply.stream) return reply

    const { 'content-type': type, ...rest } = reply.headers!
    const body = asResponseBody(reply.body, reply.status)
    return { ...reply, headers: rest, hasErrors: !!body.errors, body: JSON.stringify({ ...body, extensions: extensions ? { ...body.extensions, ...extensions } : body.extensions }) }
  }

  return { handle, post, respond }
}

/** A plugin may end a request with any response, and a named door answers in GraphQL alone. */
function asResponseBody(text: string, status: number): ResponseBody {
  try {
    const body: unknown = JSON.parse(text)
    if (isRecord(body) && ('data' in body || 'errors' in body)) return body
  }
  catch { /* Plain text, then. */ }
  return { errors: [{ message: text || `A plugin ended the request with status ${status}.`, extensions: { code: 'REQUEST_REFUSED' } }] }
}
