import type { GraphQLError, GraphQLFormattedError } from 'graphql'
import type { HttpExtension, MaskOptions } from './errors'
import { maskError } from './errors'
import type { Reply, Result } from './result'

/** A result as JSON. `extra` is laid over its `extensions`. */
export function serialize({ data, errors, extensions: own, json }: Result, extra?: object): string {
  if (json) return extra ? `${json.slice(0, json.lastIndexOf('}'))},"extensions":${JSON.stringify(extra)}}` : json
  const extensions = own && extra ? { ...own, ...extra } : own ?? extra
  return JSON.stringify({ errors: errors?.map(format), data, extensions })
}

function format(error: GraphQLError): GraphQLFormattedError {
  const entry = error.toJSON?.() ?? error
  if (!entry.extensions?.http) return entry
  const { http, ...extensions } = entry.extensions
  return { ...entry, extensions: Object.keys(extensions).length ? extensions : undefined }
}

/** The reply for a masked result. As in Yoga, the highest `extensions.http.status` wins. */
export function toReply(result: Result, extra?: object): Reply {
  const body = serialize(result, extra)
  const reply: Reply = { status: 200, body, data: result.json && result.data, hasErrors: !!result.errors }
  for (const error of result.errors ?? []) applyHttp(reply, error.extensions.http as HttpExtension | undefined)
  return reply
}

export function applyHttp(reply: Reply, http: HttpExtension | undefined): void {
  reply.status = Math.max(reply.status, http?.status ?? 0)
  if (http?.headers) reply.headers = { ...reply.headers, ...http.headers }
}

export function failureReply(error: unknown, options: MaskOptions): Reply {
  return toReply({ errors: [maskError(error, options)] })
}
