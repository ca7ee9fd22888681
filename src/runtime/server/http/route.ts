import { pastLimit, refusal } from '../core/errors'
import type { Limits, ServerOptions } from '../core/options'
import { failureReply } from '../core/reply'
import type { MaybePromise, Reply, ResultStream } from '../core/result'
import type { Channel, Channels } from '../streams/channels'
import { sendChannel } from './events'
import { corsHeaders, isCrossSiteForm } from './origins'
import type { HttpRequest } from './request'
import { noSchema } from './respond'

type Head = Omit<Reply, 'body' | 'stream'>

/** TypeScript's DOM types lack `ReadableStream.from`. */
interface StreamFactory {
  from: (chunks: AsyncIterable<Uint8Array>) => ReadableStream
}

/** A reply, or a body that is already a stream. */
export type Answer = Reply | (Head & { chunks: AsyncIterable<Uint8Array> }) | (Head & { channel: Channel })

export interface Route {
  methods: string[]
  answer: (request: HttpRequest) => MaybePromise<Answer>
}

/** Gives the body of the response, and sets the rest of it on the request. */
export type Serve = (route: Route, request: HttpRequest) => Promise<unknown>

export interface ServeParts {
  options: ServerOptions
  channels: () => Channels
  hasSchema: boolean
}

/** What happens around every route's own work: CORS, the check for forged forms, errors and default headers. */
export function createServe({ options, channels, hasSchema }: ServeParts): Serve {
  const { cors } = options

  function check({ methods }: Route, request: HttpRequest): void {
    const method = request.method()
    if (!methods.includes(method)) {
      const http = { status: 405, headers: { allow: methods.join(', ') } }
      throw refusal('METHOD_NOT_ALLOWED', `This route takes ${methods.join(' or ')}.`, http)
    }
    if (method === 'POST' && isCrossSiteForm(cors, name => request.header(name))) {
      const message = 'A form from another site cannot post here. See `graphql.server.cors`.'
      throw refusal('CROSS_SITE_REQUEST', message, { status: 403 })
    }
    if (!hasSchema) throw noSchema()
  }

  async function openChannel({ status, headers, cookies }: Reply, results: ResultStream): Promise<Answer> {
    try {
      channels().assertRoom()
    }
    catch (error) {
      await results.return?.()
      throw error
    }
    const channel = channels().open()
    channel.pump(results)
    return { status, headers, cookies, channel }
  }

  function send(request: HttpRequest, answer: Answer): unknown {
    // A resolver may have answered by itself, with a redirect perhaps.
    if (request.isAnswered()) return 'channel' in answer ? answer.channel.close() : undefined
    sendHead(request, answer)
    if ('chunks' in answer) return (ReadableStream as unknown as StreamFactory).from(answer.chunks)
    if ('channel' in answer) return sendChannel(request, answer.channel, channels())
    if (answer.status === 204 || answer.status === 304) return null
    return ('encoded' in answer && answer.encoded) || answer.body
  }

  return async (route, request) => {
    let answer: Answer
    try {
      if (cors) addCorsHeaders(request, cors)
      if (request.method() === 'OPTIONS') return send(request, { status: 204, body: '' })
      check(route, request)
      answer = await route.answer(request)
      if ('stream' in answer && answer.stream) answer = await openChannel(answer, answer.stream)
    }
    catch (error) {
      answer = failureReply(error, options)
    }
    return send(request, answer)
  }
}

function addCorsHeaders(request: HttpRequest, cors: Exclude<ServerOptions['cors'], false>): void {
  const headers = corsHeaders(cors, name => request.header(name), request.method() === 'OPTIONS')
  for (const [name, value] of Object.entries(headers)) request.setHeader(name, value)
  request.appendHeader('vary', 'Origin')
}

function sendHead(request: HttpRequest, { status, headers, cookies }: Head): void {
  request.setStatus(status)
  request.setHeader('content-type', 'application/json; charset=utf-8')
  if (cookies && !request.guest) request.addCookies(cookies)
  for (const name in headers) request.setHeader(name, headers[name]!)
  if (headers?.['content-encoding']) request.appendHeader('vary', 'Accept-Encoding')
  // A route rule for the app's own answers must not make a cache keep a refusal.
  const isOursToSet = status >= 400 || !request.responseHeader('cache-control').length
  if (isOursToSet) request.setHeader('cache-control', 'private, no-store')
}

export async function requireBody(request: HttpRequest, limits: Limits): Promise<Buffer> {
  const body = await request.readBody(limits)
  if (!body) throw pastLimit('The request body is too large', request.bodyLimit(), limits, 413)
  return body
}
