import { isRecord } from '../../shared/records'
import { badRequest, refusal } from '../core/errors'
import type { Reply } from '../core/result'
import { streamOf } from '../core/result'
import { failureReply } from '../engine/pipeline'
import { parseJSON } from '../guards/variables'
import { TOKEN_HEADER } from '../streams/reservations'
import { defineDoor, requireBody } from './door'
import { respondByName } from './named'
import type { Port } from './port'

const TEXT = { 'content-type': 'text/plain; charset=utf-8' }

/** `/stream`: graphql-sse's single-connection mode. */
export const streamDoor = defineDoor(['PUT', 'GET', 'POST', 'DELETE'], async (port) => {
  const { engine } = port
  const method = port.method()
  const reservations = engine.reservations()
  if (method === 'PUT') return { status: 201, headers: TEXT, body: reservations.reserve(port) }

  const query = new URLSearchParams(port.search())
  const reservation = reservations.find(port.header(TOKEN_HEADER) ?? query.get('token') ?? undefined, port)
  const { channel } = reservation

  if (method === 'GET') {
    if (!reservation.expiry) throw refusal('STREAM_ALREADY_OPEN', 'This stream is already open.', { status: 409 })
    clearTimeout(reservation.expiry)
    reservation.expiry = undefined
    return { status: 200, channel }
  }
  if (method === 'DELETE') {
    channel.stop(query.get('operationId') ?? '')
    return { status: 200, headers: TEXT, body: '' }
  }

  const params = parseJSON(new TextDecoder().decode(await requireBody(port)), 'The body')
  const id = isRecord(params) && isRecord(params.extensions) && params.extensions.operationId
  if (typeof id !== 'string' || !id || id.length > 200) throw badRequest('`extensions.operationId` must be a short string.')

  const reply = await run(port, params as Record<string, unknown>).catch(error => failureReply(engine, error))
  // The client may have left while the operation was starting, and would then never cancel it.
  if (channel.has(id) || port.connection()?.destroyed) {
    await reply.stream?.return?.()
    throw refusal('BAD_REQUEST', 'An operation with this id is already running.', { status: 409 })
  }
  // Refusals go through the stream too: after any other status, graphql-sse's client abandons the connection.
  channel.pump(reply.stream ?? streamOf({ json: reply.body }), id)
  return { status: 202, headers: TEXT, cookies: reply.cookies, body: '' }
})

/** With no `query`, `operationName` names one of the app's operations. */
async function run(port: Port, params: Record<string, unknown>): Promise<Reply> {
  const { engine } = port
  const { query, documentId, operationName, variables, extensions } = params
  engine.channels().assertRoom()
  if (!query && !documentId) return respondByName(port, String(operationName), String((extensions as { client?: unknown }).client ?? '') || undefined, () => variables)

  return (await engine.yoga()).post(params, true, { caller: port })
}
