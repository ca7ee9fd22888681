import type { GraphQLError } from 'graphql'
import type { HeaderMap, Variables } from '../../shared/wire'
import type { Context } from './caller'

export type MaybePromise<Value> = Value | Promise<Value>

export interface Result {
  data?: Record<string, unknown> | null
  errors?: readonly GraphQLError[]
  extensions?: Record<string, unknown>
  /** The whole result as JSON, where a remote has already done that work. */
  json?: string
}

export type ResultStream = AsyncIterableIterator<Result>

/** A prepared operation. Variables are as the caller sent them. */
export type Runner = (variables: Variables, context: Context) => MaybePromise<Result | ResultStream>

/** What a door sends. */
export type Reply = { status: number, headers?: HeaderMap, cookies?: string[] } & (
  | { body: string, stream?: undefined }
  | { stream: ResultStream, body?: undefined }
)

export function isStream(value: object): value is ResultStream {
  return Symbol.asyncIterator in value
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** Not a generator: one that waits for an event would not pass `return` on until the event came. */
export function mapStream<Item>(source: AsyncIterable<Item>, map: (item: Item) => Result, onError?: (error: unknown) => Result): ResultStream {
  const iterator = source[Symbol.asyncIterator]()
  let ended = false
  return {
    [Symbol.asyncIterator]() {
      return this
    },
    async next() {
      try {
        const step = ended ? { done: true } as const : await iterator.next()
        return step.done ? { done: true, value: undefined } : { value: map(step.value) }
      }
      catch (error) {
        if (!onError) throw error
        ended = true
        return { value: onError(error) }
      }
    },
    async return() {
      ended = true
      await iterator.return?.()
      return { done: true, value: undefined }
    },
  }
}

export function mapOutput(output: Result | ResultStream, map: (result: Result) => Result): Result | ResultStream {
  return isStream(output) ? mapStream(output, map) : map(output)
}

export function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined
  return () => (made ??= { value: make() }).value
}
