import type { EventHandler, H3Event } from 'h3'
import { appendResponseHeader, defineEventHandler } from 'h3'
import type { Caller } from '../engine/caller'
import { NO_SCHEMA } from '../engine/definition'
import type { Engine } from '../engine/engine'
import { pastLimit, refusal } from '../engine/errors'
import { failureReply } from '../engine/pipeline'
import type { MaybePromise, Reply, ResultStream } from '../engine/result'
import { corsHeaders, isCrossSiteForm } from '../guards/origins'
import type { Channel } from '../streams/channels'
import { limitOf, readBody } from './body'
import { callerOf } from './caller'
import { sendChannel } from './events'

export interface Visit {
  event: H3Event
  engine: Engine
  caller: Caller
}

/** A reply, or a body that is already a stream of bytes. */
export type Answer = Reply | (Omit<Reply, 'body' | 'stream'> & ({ chunks: AsyncIterable<Uint8Array> } | { channel: Channel }))

/** What every route does around its own work: CORS, the check for forged forms, errors and default headers. */
export function defineDoor(useEngine: () => Engine, methods: string[], answer: (visit: Visit) => MaybePromise<Answer>): EventHandler {
  return defineEventHandler(async (event) => {
    const engine = useEngine()
    const caller = callerOf(event, engine)
    const { method } = event
    const { cors } = engine.options
    let reply: Answer
    try {
      const header = (name: string): string | undefined => caller.header(name)
      if (cors) {
        for (const [name, value] of Object.entries(corsHeaders(cors, header, method === 'OPTIONS'))) event.node.res.setHeader(name, value)
        appendResponseHeader(event, 'vary', 'Origin')
      }
      if (method === 'OPTIONS') return null
      if (!methods.includes(method)) throw refusal('METHOD_NOT_ALLOWED', `This route takes ${methods.join(' or ')}.`, { status: 405, headers: { allow: methods.join(', ') } })
      if (method === 'POST' && isCrossSiteForm(cors, header)) throw refusal('CROSS_SITE_REQUEST', 'A form from another site cannot post here. See `graphql.server.cors`.', { status: 403 })
      assertSchema(engine)
      reply = await answer({ event, engine, caller })
      if ('stream' in reply && reply.stream) reply = await openChannel(reply, reply.stream, engine)
    }
    catch (error) {
      reply = failureReply(engine, error)
    }
    return send({ event, engine, caller }, reply)
  })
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

export async function requireBody({ event, engine: { options: { limits } } }: Visit): Promise<Buffer> {
  const body = await readBody(event, limits)
  if (!body) throw pastLimit('The request body is too large', limitOf(event), limits, 413)
  return body
}

/** The query string, with its `?`. */
export function searchOf({ path }: H3Event): string {
  const start = path.indexOf('?')
  return start < 0 ? '' : path.slice(start)
}

function send({ event, engine, caller }: Visit, reply: Answer): unknown {
  const { res } = event.node
  // A resolver may have answered by itself, with a redirect perhaps.
  if (event.handled) return 'channel' in reply ? reply.channel.close() : undefined
  res.statusCode = reply.status
  res.setHeader('content-type', 'application/json; charset=utf-8')
  if (reply.cookies) caller.addCookies(reply.cookies)
  for (const name in reply.headers) res.setHeader(name, reply.headers[name]!)
  // A route rule for the app's own answers must not make a cache keep a refusal.
  if (reply.status >= 400 || !res.hasHeader('cache-control')) res.setHeader('cache-control', 'private, no-store')

  if ('chunks' in reply) return (ReadableStream as unknown as { from: (chunks: unknown) => ReadableStream }).from(reply.chunks)
  return 'channel' in reply ? sendChannel(event, reply.channel, engine.channels()) : reply.body
}
