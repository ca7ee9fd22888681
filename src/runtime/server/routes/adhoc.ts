import type { GraphQLParams } from 'graphql-yoga'
import { parseMultipart } from '../guards/multipart'
import { parseJSON } from '../guards/variables'
import type { Exchange } from '../yoga/exchange'
import { limitOf } from './body'
import type { Answer, Visit } from './door'
import { requireBody, searchOf } from './door'

/** The endpoint itself: GraphQL over HTTP and SSE, through Yoga. */
export async function answerAnyClient(visit: Visit): Promise<Answer> {
  const { event, engine, caller } = visit
  const exchange: Exchange = { caller }
  const search = searchOf(event)
  let body: string | undefined

  if (event.method === 'GET') {
    // Yoga takes broken JSON here for a fault of the server.
    const query = new URLSearchParams(search)
    for (const name of ['variables', 'extensions']) parseJSON(query.get(name) || '{}', `\`${name}\``)
  }
  else {
    const bytes = await requireBody(visit)
    if (limitOf(event) === 'bodyBytes') body = new TextDecoder().decode(bytes)
    else exchange.params = () => parseMultipart(bytes, caller.header('content-type')!, engine.options.limits) as Promise<GraphQLParams>
  }
  return (await engine.yoga()).handle({ method: event.method, search, headers: caller.headers(), body }, exchange)
}
