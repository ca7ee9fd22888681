import type { GraphQLFormattedError } from 'graphql'
import { isRecord } from '../../shared/records'
import { RemoteError } from '../core/remote-error'
import type { Result } from '../core/result'
import { messageInJSON, messageInText } from './excerpt'
import type { Incoming } from './exchange'
import type { Extensions } from './extensions'
import { Failure } from './failure'

/** A remote's reply as a result. Throws unless it is a GraphQL response, whatever its status and content type. */
export function parseReply(
  { status, text }: Pick<Incoming, 'status' | 'text'>,
  onExtensions?: (extensions: Extensions) => void,
): Result {
  let body: Record<string, unknown>
  try {
    body = JSON.parse(text)
  }
  catch {
    throw notGraphQL(text ? 'its body is not JSON' : 'its body is empty', status, messageInText(text))
  }
  const result = toResult(body, status)
  if (isRecord(body.extensions)) onExtensions?.(body.extensions)
  const holdsOnlyData = !result.errors && Object.keys(body).length === 1
  return holdsOnlyData ? { data: result.data, json: text } : result
}

export function toResult(body: unknown, status = 200): Result {
  const { data, errors = [] } = isRecord(body) ? { data: body.data, errors: body.errors ?? undefined } : {}
  if (Array.isArray(errors) && errors.every(isEntry) && (data == null || isRecord(data))) {
    const entries = status >= 400 ? errors.map(entry => withStatus(entry, status)) : errors
    if (entries.length) return { data, errors: entries.map(toRemoteError) }
    if (data && status < 300) return { data }
    if (data) throw notGraphQL('it has `data`, but no `errors` to explain that status', status, messageInJSON(body))
  }
  throw notGraphQL('its JSON has neither `data` nor valid `errors`', status, messageInJSON(body))
}

function notGraphQL(detail: string, status: number, said: string): Failure {
  return new Failure(status === 401 ? 'UNAUTHENTICATED' : 'REMOTE_BAD_RESPONSE', detail, status, { said })
}

/** Our own response has status 200, so the errors must say it. A code of the remote's own stays. */
function withStatus(entry: GraphQLFormattedError, status: number): GraphQLFormattedError {
  const extensions: Extensions = { status, ...isRecord(entry.extensions) && entry.extensions }
  if (status === 401) extensions.code ??= 'UNAUTHENTICATED'
  return { ...entry, extensions }
}

function isEntry(error: unknown): error is GraphQLFormattedError {
  return isRecord(error) && typeof error.message === 'string'
}

function toRemoteError({ path, extensions, ...entry }: GraphQLFormattedError): RemoteError {
  const error: GraphQLFormattedError = Array.isArray(path) ? { ...entry, path } : entry
  if (!isRecord(extensions)) return new RemoteError(error)
  // With `http`, a remote could set the status and the headers of our response.
  const { http, ...safeExtensions } = extensions
  return new RemoteError({ ...error, extensions: safeExtensions })
}
