// Runs the root of an operation. It has one object only, so it is never compiled.
import type { ExecutionResult, GraphQLError } from 'graphql'
import type { MaybePromise } from '../core/result'
import { executeField, executeFields } from './complete'
import { Pending } from './pending'
import type { Selection } from './plan'
import type { State } from './state'
import { recordError } from './state'

type Data = Record<string, unknown>

/** ExecuteQuery, ExecuteMutation and ExecuteSubscriptionEvent. Rejects only if the signal aborts. */
export function executeOperation(state: State, plan: () => Selection): MaybePromise<ExecutionResult> {
  const { errors, signal } = state
  const toResult = (data: unknown): ExecutionResult => (errors.length ? { errors, data } : { data }) as ExecutionResult
  function fail(error: unknown): ExecutionResult {
    recordError(state, error as GraphQLError, undefined)
    return toResult(null)
  }

  signal?.throwIfAborted()
  let data: unknown
  try {
    const isSerial = state.operation.operation === 'mutation'
    data = isSerial ? executeSerially(state, plan()) : executeFields(state, plan(), state.rootValue)
  }
  catch (error) {
    return fail(error)
  }

  if (data instanceof Pending) data = data.toPromise()
  if (!(data instanceof Promise)) return toResult(data)
  const result = data.then(toResult, fail)
  return signal ? untilAborted(result, signal) : result
}

/** Synchronous until a field waits. A failed non-null field keeps those after it from running. */
function executeSerially(state: State, { fields, template }: Selection): MaybePromise<Data> {
  const data = { ...template }
  let progress: MaybePromise<Data> = data

  for (const field of fields) {
    function store(value: unknown): Data {
      data[field.key] = value
      return data
    }
    function run(): MaybePromise<Data> {
      state.signal?.throwIfAborted()
      state.beforeMutationField?.()
      const value = executeField(state, field, state.rootValue)
      return value instanceof Pending ? value.toPromise().then(store) : store(value)
    }
    progress = progress instanceof Promise ? progress.then(run) : run()
  }
  return progress
}

function untilAborted<Value>(promise: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason)
    if (signal.aborted) return abort()
    signal.addEventListener('abort', abort, { once: true })
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}
