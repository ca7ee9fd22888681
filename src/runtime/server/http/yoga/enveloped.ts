// Runs a known operation through plugins that have only Envelop's hooks. Those need no `Request` and no `Response`.
import type { GraphQLError } from 'graphql'
import type { GraphQLParams, YogaServerInstance } from 'graphql-yoga'
import type { HttpExtension, MaskOptions } from '../../core/errors'
import { maskError } from '../../core/errors'
import type { Operation } from '../../core/operations'
import { applyHttp, toReply } from '../../core/reply'
import type { Reply, Result, ResultStream } from '../../core/result'
import { isPromise, isStream, mapStream } from '../../core/result'
import type { Observer } from '../../pipeline/observers'
import type { Exchange, ServerContext } from './exchange'
import { EXCHANGE, PROGRESS } from './exchange'
import type { Needs } from './hooks'
import { observeRun } from './results'

export interface EnvelopedParts {
  getEnveloped: YogaServerInstance<ServerContext, object>['getEnveloped']
  needs: Needs
  observer: Observer | undefined
  options: MaskOptions
}

export interface KnownCall {
  exchange: Exchange & { operation: Operation }
  params: GraphQLParams
  /** Runs only if a plugin or a resolver reads `context.request`. */
  buildRequest: () => Request
}

export async function respondEnveloped(parts: EnvelopedParts, call: KnownCall): Promise<Reply> {
  const context = contextFor(call)
  const fail = (error: unknown): Result => ({ errors: toErrors(error, parts.options) })
  const output = await run(parts, call, context).catch(fail)
  observeRun(parts.observer, context, output)
  if (isStream(output)) return { status: 200, stream: mapStream(output, result => result, fail) }

  const { http, ...rest } = { ...output.extensions, ...call.exchange.extensions } as { http?: HttpExtension }
  const reply = toReply({ ...output, extensions: Object.keys(rest).length ? rest : undefined })
  applyHttp(reply, http)
  return reply
}

/** What Yoga does with a request's parameters, less the phases in which no plugin has a hook. */
async function run(
  { getEnveloped, needs }: EnvelopedParts,
  { exchange: { operation }, params }: KnownCall,
  context: ServerContext,
): Promise<Result | ResultStream> {
  const { schema, parse, validate, contextFactory, execute, subscribe } = getEnveloped(context)
  const document = needs.parse ? parse(operation.text) : operation.document
  const errors = needs.validate ? validate(schema, document) : []
  if (errors.length) return { errors }

  const making = contextFactory()
  const contextValue = isPromise(making) ? await making : making
  const args = { schema, document, contextValue, variableValues: params.variables, operationName: params.operationName }
  return operation.type === 'subscription' ? subscribe(args) : execute(args)
}

const LAZY_REQUEST = Symbol('lazy request')

interface LazyRequest {
  [LAZY_REQUEST]: { value?: Request, build: () => Request }
}

// Shared by all contexts. With closures of its own, each would have its own shape, and be slow to read.
const requestProperty: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: LazyRequest) {
    return this[LAZY_REQUEST].value ??= this[LAZY_REQUEST].build()
  },
  set(this: LazyRequest, value: Request) {
    this[LAZY_REQUEST].value = value
  },
}

function contextFor({ exchange, params, buildRequest }: KnownCall): ServerContext {
  const { operation, caller } = exchange
  const context = {
    params,
    waitUntil: (work: unknown) => caller.waitUntil(Promise.resolve(work)),
    [EXCHANGE]: exchange,
    [PROGRESS]: { started: performance.now(), isByName: true, operation, variables: params.variables },
    [LAZY_REQUEST]: { build: buildRequest },
  }
  return Object.defineProperty(context, 'request', requestProperty)
}

function toErrors(thrown: unknown, options: MaskOptions): GraphQLError[] {
  if (thrown instanceof AggregateError) return thrown.errors.flatMap(error => toErrors(error, options))
  // The caller has left, and that is no fault.
  if (thrown instanceof DOMException && thrown.name === 'AbortError') return []
  return [maskError(thrown, options)]
}
