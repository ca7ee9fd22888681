import { NO_SCHEMA } from '../core/definition'
import { pastLimit, refusal } from '../core/errors'
import type { MaybePromise, Reply, ResultStream } from '../core/result'
import type { Engine } from '../engine/engine'
import { failureReply } from '../engine/pipeline'
import { corsHeaders, isCrossSiteForm } from '../guards/origins'
import type { Channel } from '../streams/channels'
import { sendChannel } from './events'
import type { Port } from './port'

/** A reply, or a body that is already a stream. */
export type Answer = Reply | (Omit<Reply, 'body' | 'stream'> & ({ chunks: AsyncIterable<Uint8Array> } | { channel: Channel }))

/** Gives the body of the response, and sets the rest of it on the port. */
export type Door = (port: Port) => Promise<unknown>

/** What every route does around its own work: CORS, the check for forged forms, errors and default headers. */
export function defineDoor(methods: string[], answer: (port: Port) => MaybePromise<Answer>): Door {
  return async (port) => {
    const { engine } = port
    const { cors } = engine.options
    const method = port.method()
    let reply: Answer
    try {
      const header = (name: string): string | undefined => port.header(name)
      if (cors) {
        for (const [name, value] of Object.entries(corsHeaders(cors, header, method === 'OPTIONS'))) port.setHeader(name, value)
        port.appendHeader('vary', 'Origin')
      }
      if (method === 'OPTIONS') return send(port, { status: 204, body: '' })
      if (!methods.includes(method)) throw refusal('METHOD_NOT_ALLOWED', `This route takes ${methods.join(' or ')}.`, { status: 405, headers: { allow: methods.join(', ') } })
      if (method === 'POST' && isCrossSiteForm(cors, header)) throw refusal('CROSS_SITE_REQUEST', 'A form from another site cannot post here. See `graphql.server.cors`.', { status: 403 })
      assertSchema(engine)
      reply = await answer(port)
      if ('stream' in reply && reply.stream) reply = await openChannel(reply, reply.stream, engine)
    }
    catch (error) {
      reply = failureReply(engine, error)
    }
    return send(port, reply)
  }
}

async function openChannel({ status, headers, cookies }: Reply, results: ResultStream, engine: Engine): Promise<Answer> {
  try {
    engine.channels().assertRoom()
  }
  catch (error) {
    await results.return?.()
    throw error
  }
  const channel = engine.channels().open()
  channel.pump(results)
  return { status, headers, cookies, channel }
}

export function assertSchema({ sources }: Engine): void {
  if (!sources.length) throw refusal('NO_SCHEMA', NO_SCHEMA, { status: 503 })
}

export async function requireBody(port: Port): Promise<Buffer> {
  const { limits } = port.engine.options
  const body = await port.readBody(limits)
  if (!body) throw pastLimit('The request body is too large', port.bodyLimit(), limits, 413)
  return body
}

function send(port: Port, reply: Answer): unknown {
  // A resolver may have answered by itself, with a redirect perhaps.
  if (port.isAnswered()) return 'channel' in reply ? reply.channel.close() : undefined
  port.setStatus(reply.status)
  port.setHeader('content-type', 'application/json; charset=utf-8')
  if (reply.cookies && !port.guest) port.addCookies(reply.cookies)
  for (const name in reply.headers) port.setHeader(name, reply.headers[name]!)
  // A route rule for the app's own answers must not make a cache keep a refusal.
  if (reply.status >= 400 || !port.responseHeader('cache-control').length) port.setHeader('cache-control', 'private, no-store')

  if ('chunks' in reply) return (ReadableStream as unknown as { from: (chunks: unknown) => ReadableStream }).from(reply.chunks)
  if ('channel' in reply) return sendChannel(port, reply.channel)
  return reply.status === 204 || reply.status === 304 ? null : reply.body
}
