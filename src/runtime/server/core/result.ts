import type { GraphQLError } from 'graphql'
import type { HeaderMap, Variables } from '../../shared/wire'
import type { Context } from './caller'

export type MaybePromise<Value> = Value | Promise<Value>

export interface Result {
  data?: Record<string, unknown> | null
  errors?: readonly GraphQLError[]
  extensions?: Record<string, unknown>
  /** In the later parts of a result with `@defer` or `@stream`. */
  incremental?: Result[]
  completed?: Result[]
  /** The whole result as JSON, where a remote has already done that work. */
  json?: string
}

export type ResultStream = AsyncIterableIterator<Result>

/** An operation that is prepared for one source. Variables are as the caller sent them. */
export type Runner = (variables: Variables, context: Context) => MaybePromise<Result | ResultStream>

/** What a route sends. */
export type Reply = { status: number, headers?: HeaderMap, cookies?: string[], hasErrors?: boolean } & (
  // `data` is there if it came from parsing this very body, and saves a caller in process from parsing it again.
  // `encoded` is sent in place of an empty `body`, where a plugin has compressed it.
  | { body: string, data?: unknown, encoded?: Uint8Array, stream?: undefined }
  | { stream: ResultStream, body?: undefined }
)

export function isStream(value: object): value is ResultStream {
  return Symbol.asyncIterator in value
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** Not a generator: one that waits for an event would not pass `return` on until the event came. */
export function wrapStream(
  source: ResultStream,
  around: (next: ResultStream['next']) => ReturnType<ResultStream['next']>,
  onReturn?: () => void,
): ResultStream {
  const iterator = source[Symbol.asyncIterator]()
  const next = (): ReturnType<ResultStream['next']> => iterator.next()

  async function close(): Promise<IteratorResult<Result>> {
    const closing = iterator.return?.()
    onReturn?.()
    await closing
    return { done: true, value: undefined }
  }

  return {
    [Symbol.asyncIterator]() {
      return this
    },
    next: () => around(next),
    return: close,
    throw: error => close().then(() => Promise.reject(error)),
  }
}

/** With `onError`, what the source throws becomes its last result. */
export function mapStream(
  source: ResultStream,
  map: (result: Result) => Result,
  onError?: (error: unknown) => Result,
): ResultStream {
  let hasFailed = false
  return wrapStream(source, async (next) => {
    try {
      const step = hasFailed ? { done: true } as const : await next()
      return step.done ? { done: true, value: undefined } : { value: map(step.value) }
    }
    catch (error) {
      if (!onError) throw error
      hasFailed = true
      return { value: onError(error) }
    }
  })
}

export async function* streamOf(result: Result): ResultStream {
  yield result
}

export function mapOutput(output: Result | ResultStream, map: (result: Result) => Result): Result | ResultStream {
  return isStream(output) ? mapStream(output, map) : map(output)
}

/** Maps the errors of a result, and those of the parts that `@defer` and `@stream` add to it. */
export function mapErrors(result: Result, map: (errors: readonly GraphQLError[]) => GraphQLError[]): Result {
  const { errors, incremental, completed } = result
  if (!errors?.length && !incremental && !completed) return result
  const { json, ...mapped } = result
  if (errors) mapped.errors = map(errors)
  if (incremental) mapped.incremental = incremental.map(part => mapErrors(part, map))
  if (completed) mapped.completed = completed.map(part => mapErrors(part, map))
  return mapped
}

export function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined
  return () => (made ??= { value: make() }).value
}
