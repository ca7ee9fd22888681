import type { GraphQLParams } from 'graphql-yoga'
import { unsupportedBody } from '../../core/errors'
import type { Limits } from '../../core/options'
import { parseJSON } from '../../pipeline/limits/variables'
import { parseMultipart } from '../multipart'
import type { AnswerRepeated } from '../repeated'
import type { HttpRequest } from '../request'
import type { Answer, Route } from '../route'
import { requireBody } from '../route'
import type { Exchange } from '../yoga/exchange'
import type { YogaServer } from '../yoga/server'

export interface EndpointParts {
  yoga: () => Promise<YogaServer>
  limits: Limits
  /** Only with no plugins. */
  answerRepeated?: AnswerRepeated
  /** Only where GraphiQL is on. */
  graphiql?: () => Promise<string>
}

const decoder = new TextDecoder()

/** The endpoint itself: GraphQL over HTTP and SSE, through Yoga. */
export function createEndpointRoute({ yoga, limits, answerRepeated, graphiql }: EndpointParts): Route {
  async function answer(request: HttpRequest): Promise<Answer> {
    const [method, search] = [request.method(), request.search()]
    const accept = request.header('accept') ?? '*/*'
    if (graphiql && method === 'GET' && accept.includes('text/html')) {
      return { status: 200, headers: { 'content-type': 'text/html; charset=utf-8' }, body: await graphiql() }
    }

    const takesParts = accept.includes('multipart/mixed') || accept.includes('text/event-stream')
    const exchange: Exchange = { caller: request.caller(), takesParts }
    let body: string | Uint8Array | undefined
    if (method === 'GET') {
      checkQueryString(search)
    }
    else {
      const bytes = await requireBody(request, limits)
      const isUpload = request.bodyLimit() === 'uploadBytes'
      const type = request.header('content-type')!
      if (isUpload) exchange.params = () => parseMultipart(bytes, type, limits) as Promise<GraphQLParams>
      else body = request.header('content-encoding') ? bytes : decoder.decode(bytes)
    }

    const repeated = typeof body === 'string' && await answerRepeated?.(request, body, exchange)
    if (repeated) return repeated

    // A plugin may identify the caller by these.
    const headers = request.guest ? { ...request.guest.headers(), accept } : request.headers()
    const reply = await (await yoga()).handle({ method, search, headers, body }, exchange)
    // Yoga's own refusal is empty.
    if (reply.status === 415 && 'body' in reply && !reply.body && !('encoded' in reply)) throw unsupportedBody()
    return reply
  }
  return { methods: ['GET', 'POST'], answer }
}

/** Yoga takes broken JSON here for a fault of the server. */
function checkQueryString(search: string): void {
  const query = new URLSearchParams(search)
  for (const name of ['variables', 'extensions']) parseJSON(query.get(name) || '{}', `\`${name}\``)
}
