// From Yoga's response to what a route sends.
import type { FetchAPI } from 'graphql-yoga'
import { isRecord } from '../../../shared/records'
import type { HeaderMap, ResponseBody } from '../../../shared/wire'
import type { Reply } from '../../core/result'
import type { Answer } from '../route'
import type { Exchange } from './exchange'

type Head = Pick<Reply, 'status' | 'cookies'> & { headers: HeaderMap }

function headOf({ status, headers: given }: Response): Head {
  const headers: HeaderMap = {}
  given.forEach((value, name) => {
    // Yoga's own stream headers allow a cache to keep the reply.
    const isStreamDefault = value === 'no-cache' || value === 'none'
    if (!isStreamDefault && !['set-cookie', 'content-length', 'connection'].includes(name)) headers[name] = value
  })
  return { status, headers, cookies: given.getSetCookie() }
}

async function bytesOf(response: Response): Promise<Uint8Array> {
  return Buffer.from(await response.arrayBuffer())
}

/** The response as it is, for the endpoint. */
export async function toAnswer(response: Response, exchange: Exchange): Promise<Answer> {
  const head = headOf(response)
  if (exchange.stream) return { ...head, stream: exchange.stream }
  const isInParts = exchange.isInParts || head.headers['content-type']?.startsWith('multipart/')
  if (isInParts && response.body) return { ...head, chunks: response.body as unknown as AsyncIterable<Uint8Array> }
  if (head.headers['content-encoding']) return { ...head, body: '', encoded: await bytesOf(response) }
  return { ...head, body: await response.text() }
}

/** A plugin may end a request with any response, and a known operation is answered in GraphQL alone. */
export async function toGraphQLReply(response: Response, exchange: Exchange, fetchAPI: FetchAPI): Promise<Reply> {
  const { headers: { 'content-type': type, ...headers }, ...rest } = headOf(response)
  const head = { ...rest, headers }
  const { stream, hasErrors, extensions } = exchange
  if (stream) return { ...head, stream }
  if (head.status === 304) return { ...head, body: '' }

  const encoding = headers['content-encoding'] as CompressionFormat | undefined
  if (hasErrors !== undefined && response.status === exchange.response?.status && type?.includes('json')) {
    if (encoding) return { ...head, hasErrors, body: '', encoded: await bytesOf(response) }
    if (response === exchange.response) return { ...head, hasErrors, body: await response.text() }
  }

  delete headers['content-encoding']
  const inflated = encoding && response.body?.pipeThrough(new fetchAPI.DecompressionStream(encoding))
  const body = toResponseBody(await (inflated ? new fetchAPI.Response(inflated) : response).text(), head.status)
  if (extensions) body.extensions = { ...body.extensions, ...extensions }
  return { ...head, hasErrors: !!body.errors, body: JSON.stringify(body) }
}

function toResponseBody(text: string, status: number): ResponseBody {
  try {
    const body: unknown = JSON.parse(text)
    if (isRecord(body) && ('data' in body || 'errors' in body)) return body
  }
  catch { /* Plain text, then. */ }
  const message = text || `A plugin ended the request with status ${status}.`
  return { errors: [{ message, extensions: { code: 'REQUEST_REFUSED' } }] }
}
