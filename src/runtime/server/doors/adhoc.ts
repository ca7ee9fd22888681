import type { GraphQLParams } from 'graphql-yoga'
import { unsupportedBody } from '../core/errors'
import { parseMultipart } from '../guards/multipart'
import { parseJSON } from '../guards/variables'
import type { Exchange } from '../yoga/exchange'
import { defineDoor, requireBody } from './door'

/** The endpoint itself: GraphQL over HTTP and SSE, through Yoga. */
export const endpointDoor = defineDoor(['GET', 'POST'], async (port) => {
  const { engine } = port
  const exchange: Exchange = { caller: port.caller() }
  const [method, search] = [port.method(), port.search()]
  let body: string | undefined

  if (method === 'GET') {
    if (engine.graphiql && port.header('accept')?.includes('text/html')) return { status: 200, headers: { 'content-type': 'text/html; charset=utf-8' }, body: await engine.graphiql() }
    // Yoga takes broken JSON here for a fault of the server.
    const query = new URLSearchParams(search)
    for (const name of ['variables', 'extensions']) parseJSON(query.get(name) || '{}', `\`${name}\``)
  }
  else {
    const bytes = await requireBody(port)
    if (port.bodyLimit() === 'bodyBytes') body = new TextDecoder().decode(bytes)
    else exchange.params = () => parseMultipart(bytes, port.header('content-type')!, engine.options.limits) as Promise<GraphQLParams>
  }
  // A plugin may identify the caller by these.
  const headers = port.guest ? { ...port.guest.headers(), accept: port.header('accept') ?? '*/*' } : port.headers()
  const reply = await (await engine.yoga()).handle({ method, search, headers, body }, exchange)
  // Yoga's own refusal is empty.
  if (reply.status === 415 && 'body' in reply && !reply.body) throw unsupportedBody()
  return reply
})
