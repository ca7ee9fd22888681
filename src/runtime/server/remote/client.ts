import type { GraphQLError } from 'graphql'
import { LRUCache } from 'lru-cache'
import { digest } from 'ohash/crypto'
import { encodeForm, toMultipart } from '../../shared/multipart'
import type { HeaderMap, OperationType, Variables } from '../../shared/wire'
import { hasFiles, mergeHeaders } from '../../shared/wire'
import type { Context } from '../core/caller'
import { CALLER } from '../core/caller'
import type { RemoteAddress, RemoteSettings } from './definition'
import { unsupportedByHost } from '../core/errors'
import { executionOf } from '../core/execution'
import type { Result, ResultStream } from '../core/result'
import { isStream, once } from '../core/result'
import type { RemoteRequest } from './middleware'
import { isTransientStatus, sendWithRetries } from './attempts'
import type { Circuit } from './circuit'
import { createCircuit } from './circuit'
import { messageInText, quote } from './excerpt'
import type { Incoming, Outgoing, Task } from './exchange'
import { fetchTransport, fromResponse, toResponse } from './exchange'
import { noteExtensions } from './extensions'
import { Failure } from './failure'
import { flightsFor } from './flights'
import { createNodeTransport } from './node-transport'
import { parseReply } from './parse'
import { createPrerenderedReplies } from './prerendered'
import { createSharing } from './sharing'
import { validateRequest } from './validate'

export interface RemoteOperation {
  type: OperationType
  query: string
  operationName: string | undefined
}

export interface RemoteClient {
  /** Rejects with a `GraphQLError` when the remote fails, or with whatever a hook threw. */
  call: (operation: RemoteOperation, variables: Variables, context: Context) => Promise<Result | ResultStream>
}

const nodeTransport = once(createNodeTransport)
const PLAIN_OPTIONS = new Set(['url', 'method', 'headers', 'body'])

export function createRemoteClient(remote: RemoteSettings, address: RemoteAddress): RemoteClient {
  const { name, middleware: { onRequest, onResponse, onError }, circuitBreaker } = remote
  const ownHeaders = mergeHeaders({ accept: 'application/graphql-response+json, application/json' }, address.headers)
  const { sharesWork = true, hasSockets = true, prerendering, standIn } = remote.host ?? {}
  const flightsOf = flightsFor(sharesWork)
  const prerendered = prerendering?.sharesData ? createPrerenderedReplies() : undefined
  const sharing = createSharing(remote)
  // `onRequest` may choose among servers, and one that is down says nothing of the others.
  const circuits = circuitBreaker
    && new LRUCache<string, Circuit>({ max: 1000, memoMethod: () => createCircuit(circuitBreaker) })

  function describe({ query, operationName }: RemoteOperation, variables: Variables, context: Context): RemoteRequest {
    const params = { query, operationName, variables }
    const isUpload = hasFiles(variables)
    const headers: HeaderMap = isUpload
      ? { ...ownHeaders, 'apollo-require-preflight': 'true' }
      : { ...ownHeaders, 'content-type': 'application/json' }
    for (const header of remote.forwardHeaders) {
      const value = context[CALLER]?.header(header)
      if (value) headers[header] = value
    }
    const body = isUpload ? toMultipart(params) : JSON.stringify(params)
    const fetchOptions = { method: 'POST', headers, body }
    return { remoteName: name, operationName, context: context as never, url: String(address.url), fetchOptions }
  }

  async function send(described: RemoteRequest, operation: RemoteOperation, context: Context): Promise<Incoming> {
    const { url, fetchOptions } = described
    const given: Outgoing = { ...fetchOptions, url }
    if (given.body instanceof FormData) {
      const { type, bytes } = await encodeForm(given.body)
      Object.assign(given, { body: bytes, headers: { ...given.headers, 'content-type': type } })
    }

    const isPlain = needsNoFetch(given)
    const transport = (isPlain && nodeTransport()) || fetchTransport
    const request = validateRequest(given, transport === fetchTransport ? 'fetch' : 'node')
    const isQuery = operation.type === 'query'
    const start = (): Task<Incoming> => sendWithRetries(request, {
      timeout: remote.timeout,
      retry: Math.max(remote.retry, prerendering?.retry ?? 0),
      firstDelay: prerendering?.retryDelay,
      maxResponseBytes: remote.maxResponseBytes,
      transport,
      circuit: circuits ? circuits.memo(url.split('?')[0]!) : undefined,
      kind: () => digest(JSON.stringify([operation.query, fetchOptions.headers])),
      repeatable: isQuery,
    })

    const flights = flightsOf(context)
    try {
      const key = isQuery && isPlain ? sharing.keyOf(request, context[CALLER]) : undefined
      const earlier = key && prerendered?.get(key)
      if (earlier) return earlier

      const { reply, joined } = flights.join(key, start, context)
      const incoming = await reply
      const isPersonal = sharing.isPersonal(incoming)
      if (key && !isPersonal) prerendered?.keep(key, incoming)
      return joined && isPersonal ? await flights.join(undefined, start, context).reply : incoming
    }
    finally {
      if (operation.type === 'mutation') {
        flights.forget()
        prerendered?.clear()
      }
    }
  }

  function explain(failure: Failure, { url, fetchOptions }: RemoteRequest): GraphQLError {
    const error = failure.toGraphQLError(name)
    const isWorthLogging = failure.code !== 'REMOTE_CANCELLED' && failure.code !== 'REMOTE_CIRCUIT_OPEN'
    if (isWorthLogging) {
      const cause = failure.message ? ` Cause: ${failure.message}.` : ''
      const said = quote(failure.said, { url, headers: fetchOptions.headers })
      console.error(`[graphql] ${error.message}${cause}${said && ` It said: ${said}`}`)
    }
    return error
  }

  async function subscribe(request: RemoteRequest, namesFromHook: string[]): Promise<ResultStream | Incoming> {
    if (remote.streamTransport && !hasSockets) throw unsupportedByHost(`subscribe to remote "${name}" over graphql-ws`)
    const { openStream } = await import('./stream')
    const writtenNames = [...Object.keys(address.headers ?? {}), ...namesFromHook]
    return openStream({ ...request, writtenNames }, remote, failure => explain(failure, request))
  }

  function reach(
    request: RemoteRequest,
    operation: RemoteOperation,
    context: Context,
    namesFromHook: string[],
  ): Promise<ResultStream | Incoming> {
    if (!request.url) {
      throw new Failure('REMOTE_NOT_CONFIGURED', `set \`graphql.schemas.${name}.url\` or its environment variable`)
    }
    return operation.type === 'subscription' ? subscribe(request, namesFromHook) : send(request, operation, context)
  }

  async function call(
    operation: RemoteOperation,
    variables: Variables,
    context: Context,
  ): Promise<Result | ResultStream> {
    const request = describe(operation, variables, context)
    const accept = (incoming: Incoming): Result => {
      if (remote.forwardSetCookie) context[CALLER]?.addCookies([incoming.headers['set-cookie'] ?? []].flat())
      if (!remote.forwardExtensions) return parseReply(incoming)
      return parseReply(incoming, extensions => noteExtensions(context, name, extensions))
    }

    try {
      const changes = onRequest && await onRequest(request)
      if (changes instanceof Response) return accept(await fromResponse(changes))
      const namesFromHook = onRequest ? applyChanges(request, changes) : []
      const incoming = await (standIn?.(remote, request) ?? reach(request, operation, context, namesFromHook))
      if (isStream(incoming)) return incoming
      const response = onResponse && toResponse(incoming)
      const replacement = response && await onResponse({ ...request, response })
      // The hook may hand back the response that it has just read.
      const isReplaced = replacement instanceof Response && replacement !== response
      const final = isReplaced ? await fromResponse(replacement) : incoming
      if (prerendering && isTransientStatus(final.status)) throw stillBusy(final)
      return accept(final)
    }
    catch (failure) {
      if (!(failure instanceof Failure)) throw failure
      const error = explain(failure, request)
      if (failure.code === 'REMOTE_CANCELLED') throw error
      const fallback = await onError?.({ ...request, error })
      if (!(fallback instanceof Response)) throw error
      const execution = executionOf(context)
      if (execution) execution.hasFallback = true
      return accept(await fromResponse(fallback))
    }
  }

  return { call }
}

/** Even if the reply is a GraphQL response, it is not the remote's answer to the query. */
function stillBusy({ status, text }: Incoming): Failure {
  return new Failure('REMOTE_BAD_RESPONSE', 'no later attempt did better', status, { said: messageInText(text) })
}

/** Options such as `dispatcher` and `signal` mean something to `fetch` alone. */
function needsNoFetch(request: Outgoing): boolean {
  const hasPlainBody = typeof request.body === 'string' || request.body instanceof Uint8Array
  return hasPlainBody && Object.keys(request).every(key => PLAIN_OPTIONS.has(key))
}

/** Takes in what `onRequest` changed or returned. Gives the names of the headers as it wrote them. */
function applyChanges(request: RemoteRequest, returned: unknown): string[] {
  const { url = request.url, ...options } = (returned ?? {}) as RequestInit & { url?: string }
  const { headers, ...rest } = { ...request.fetchOptions, ...options }
  request.url = String(url)
  request.fetchOptions = { ...rest, headers: toHeaderMap(headers) }
  const pairs = Symbol.iterator in headers ? headers as Iterable<[string, string]> : Object.entries(headers)
  return Array.from(pairs, ([name]) => name)
}

/** Not through `Headers`, whose error for a bad value quotes it. */
function toHeaderMap(headers: HeadersInit): HeaderMap {
  if (!(Symbol.iterator in headers)) return mergeHeaders(headers)
  const joined = new Map<string, string>()
  for (const [given, value] of headers as Iterable<[string, string]>) {
    const name = given.toLowerCase()
    const separator = name === 'cookie' ? '; ' : ', '
    joined.set(name, joined.has(name) ? joined.get(name) + separator + value : value)
  }
  return mergeHeaders(Object.fromEntries(joined))
}
