import { isRecord } from '../../shared/records'
import { badRequest, refusal } from '../engine/errors'
import { failureReply } from '../engine/pipeline'
import type { Reply } from '../engine/result'
import { streamOf } from '../engine/result'
import { parseJSON } from '../guards/variables'
import { TOKEN_HEADER } from '../streams/reservations'
import type { Answer, Visit } from './door'
import { requireBody, searchOf } from './door'
import { respondByName } from './named'

const TEXT = { 'content-type': 'text/plain; charset=utf-8' }

/** `/stream`: graphql-sse's single-connection mode. */
export async function answerOnOneConnection(visit: Visit): Promise<Answer> {
  const { event, engine, caller } = visit
  const reservations = engine.reservations()
  if (event.method === 'PUT') return { status: 201, headers: TEXT, body: reservations.reserve(caller) }

  const query = new URLSearchParams(searchOf(event))
  const reservation = reservations.find(caller.header(TOKEN_HEADER) ?? query.get('token') ?? undefined, caller)
  const { channel } = reservation

  if (event.method === 'GET') {
    if (!reservation.expiry) throw refusal('STREAM_ALREADY_OPEN', 'This stream is already open.', { status: 409 })
    clearTimeout(reservation.expiry)
    reservation.expiry = undefined
    return { status: 200, channel }
  }
  if (event.method === 'DELETE') {
    channel.stop(query.get('operationId') ?? '')
    return { status: 200, headers: TEXT, body: '' }
  }

  const params = parseJSON(new TextDecoder().decode(await requireBody(visit)), 'The body')
  const id = isRecord(params) && isRecord(params.extensions) && params.extensions.operationId
  if (typeof id !== 'string' || !id || id.length > 200) throw badRequest('`extensions.operationId` must be a short string.')

  const reply = await run(visit, params as Record<string, unknown>).catch(error => failureReply(engine, error))
  // The client may have left while the operation was starting, and would then never cancel it.
  if (channel.has(id) || event.node.res.destroyed) {
    await reply.stream?.return?.()
    throw refusal('BAD_REQUEST', 'An operation with this id is already running.', { status: 409 })
  }
  // Refusals go through the stream too: after any other status, graphql-sse's client abandons the connection.
  channel.pump(reply.stream ?? streamOf({ json: reply.body }), id)
  return { status: 202, headers: TEXT, cookies: reply.cookies, body: '' }
}

/** With no `query`, `operationName` names one of the app's operations. */
async function run(visit: Visit, params: Record<string, unknown>): Promise<Reply> {
  const { engine, caller } = visit
  const { query, documentId, operationName, variables, extensions } = params
  engine.channels().assertRoom()
  if (!query && !documentId) return respondByName(visit, String(operationName), String((extensions as { client?: unknown }).client ?? '') || undefined, () => variables)

  const { 'content-length': _, ...headers } = caller.headers()
  const accept = 'application/graphql-response+json, text/event-stream'
  return await (await engine.yoga()).handle({ method: 'POST', search: '', headers: { ...headers, accept, 'content-type': 'application/json' }, body: JSON.stringify(params) }, { caller }) as Reply
}
