import type { GraphQLErrorOptions } from 'graphql'
import { GraphQLError, Kind } from 'graphql'
import type { HeaderMap } from '../../shared/wire'
import type { Limits, ServerOptions } from './options'
import { refusalOf } from './refusals'
import { PublicError, RemoteError } from './remote-error'
import type { Result } from './result'
import { mapErrors } from './result'
import { expandSourceErrors, SourceError } from './source-errors'

/** Yoga's convention for an error's effect on the response. With `spec`, a plain JSON client gets 200. */
export interface HttpExtension {
  status?: number
  spec?: boolean
  headers?: HeaderMap
}

export const INVALID_REQUEST: HttpExtension = { status: 400, spec: true }

export function refusal(code: string, message: string, http: HttpExtension): GraphQLError {
  return new PublicError(message, { extensions: { code, http: { ...http } } })
}

/** `ability` completes "This host cannot". The code is no `STREAM_` one, after which the browser would try again. */
export function unsupportedByHost(ability: string): GraphQLError {
  return refusal('HOST_UNSUPPORTED', `This host cannot ${ability}.`, { status: 501 })
}

export function badRequest(message: string): GraphQLError {
  return refusal('BAD_REQUEST', message, { status: 400 })
}

export function mutationNeedsPost(): GraphQLError {
  const http = { status: 405, headers: { allow: 'POST' } }
  return refusal('METHOD_NOT_ALLOWED', 'A mutation must be sent with POST.', http)
}

export function introspectionDisabled(http: HttpExtension): GraphQLError {
  return refusal('INTROSPECTION_DISABLED', 'Introspection is off. See `graphql.server.introspection`.', http)
}

export function unsupportedBody(): GraphQLError {
  const message = 'Send `application/json`, or `multipart/form-data` for files.'
  return refusal('UNSUPPORTED_MEDIA_TYPE', message, { status: 415 })
}

export function pastLimit(what: string, limit: keyof Limits, limits: Limits, status = 400): GraphQLError {
  const message = `${what}. The limit \`graphql.server.limits.${limit}\` is ${limits[limit]}.`
  return refusal('LIMIT_EXCEEDED', message, { status })
}

/** The same error, with other options. */
export function amend(error: GraphQLError, options: GraphQLErrorOptions, message = error.message): GraphQLError {
  const { nodes, source, positions, path, originalError, extensions } = error
  return new PublicError(message, { nodes, source, positions, path, originalError, extensions, ...options })
}

export function logError(what: string, error: unknown): void {
  console.error(`[graphql] ${what}`, error)
}

export type MaskOptions = Pick<ServerOptions, 'dev' | 'introspection'>

/** Turns anything thrown into what the caller may see. Unexpected errors are logged here, once. */
export function maskError(thrown: unknown, { dev, introspection }: MaskOptions): GraphQLError {
  if (thrown instanceof PublicError) return thrown
  const located = thrown instanceof GraphQLError ? thrown : new GraphQLError('')
  const cause = causeOf(thrown)

  if (cause instanceof RemoteError) return new RemoteError({ ...cause.entry, ...cause.path && { path: located.path } })
  if (cause instanceof GraphQLError) {
    if (located.path) return located
    return cause === located ? toRequestError(located, introspection) : maskError(cause, { dev, introspection })
  }

  const originalError = cause instanceof Error ? cause : new Error(String(cause))
  const refused = refusalOf(originalError)
  if (refused) {
    const extensions = { ...refused, ...!located.path && { http: { status: refused.status } } }
    return amend(located, { originalError, extensions }, originalError.message || extensions.code)
  }

  logError(located.path ? `Unexpected error at ${located.path.join('.')}:` : 'Unexpected error:', cause)
  return amend(located, {
    originalError,
    extensions: {
      code: 'INTERNAL_SERVER_ERROR',
      ...!located.path && { http: { status: 500 } },
      ...dev && { originalError: { message: originalError.message, stack: originalError.stack } },
    },
  }, 'Unexpected error.')
}

/** Executors wrap what a resolver threw, to add its path, and Yoga's wraps what a subscription's iterator threw. */
function causeOf(thrown: unknown): unknown {
  if (!(thrown instanceof GraphQLError) || thrown instanceof PublicError || !thrown.originalError) return thrown
  const isWrapper = !!thrown.path || thrown instanceof SourceError
    || thrown.nodes?.[0]?.kind === Kind.OPERATION_DEFINITION
  return isWrapper ? causeOf(thrown.originalError) : thrown
}

const SUGGESTION = / Did you mean (?:to use an inline fragment on |the enum value )?".*\?$/

/** For an error that belongs to no field. Its suggestions would tell of a schema that introspection does not. */
function toRequestError(error: GraphQLError, maySuggest: boolean): GraphQLError {
  const message = maySuggest ? error.message : error.message.replace(SUGGESTION, '')
  const isAtVariable = error.nodes?.[0]?.kind === Kind.VARIABLE_DEFINITION
  if (!isAtVariable || !/^Variable "\$\w+" (?:of|got) /.test(message)) return amend(error, {}, message)
  const extensions = { code: 'BAD_USER_INPUT', ...error.extensions, http: { ...INVALID_REQUEST } }
  return amend(error, { extensions }, message)
}

export function maskResult(result: Result, options: MaskOptions): Result {
  return mapErrors(result, errors => expandSourceErrors(errors).map(error => maskError(error, options)))
}
