// The errors of sources, from their replies to the operation's result. See `core/source-errors.ts`.
import type { Transform } from '@graphql-tools/delegate'
import { GraphQLError } from 'graphql'
import type { Context } from '../../core/caller'
import { RemoteError } from '../../core/remote-error'
import type { MaybePromise, Result, ResultStream } from '../../core/result'
import { isPromise, mapErrors, mapOutput } from '../../core/result'
import { expandSourceErrors, placeErrors } from '../../core/source-errors'

/** The key of a list in an operation's context: the errors of sources that have made no null. */
const ERRORS_APART = Symbol('errors apart')

type Output = Result | ResultStream

/** Gives the result of `execute` its sources' errors, each at its path. */
export function collectingErrors(context: Context, execute: () => MaybePromise<Output>): MaybePromise<Output> {
  const apart: GraphQLError[] = []
  context[ERRORS_APART] = apart

  function restore(given: Result): Result {
    const result = mapErrors(given, errors => expandSourceErrors(errors).map(withRootCause))
    return apart.length ? { ...result, errors: [...result.errors ?? [], ...apart.splice(0)] } : result
  }
  const output = execute()
  return isPromise(output) ? output.then(settled => mapOutput(settled, restore)) : mapOutput(output, restore)
}

/** For an error that has made no null. A path in a document of our own would mean nothing to the caller. */
export function reportApart(context: Context, error: GraphQLError, keepsPath: boolean): void {
  const { path, locations, ...entry } = error.toJSON()
  const reported = error instanceof RemoteError ? new RemoteError(keepsPath ? { ...entry, path } : entry) : error
  ;(context[ERRORS_APART] as GraphQLError[] | undefined)?.push(reported)
}

/** Each hop has wrapped the error to give it a path. A plugin looks for the cause in `originalError`. */
function withRootCause(error: GraphQLError): GraphQLError {
  let cause = error.originalError
  while (cause instanceof GraphQLError && cause.path && cause.originalError) cause = cause.originalError
  return cause instanceof GraphQLError ? error : Object.assign(error, { originalError: cause })
}

/** graphql-tools would drop some errors, and give those of a batch the path of its first row. */
export const placingErrors: Transform = {
  transformResult(result, { fieldName, context = {}, info }) {
    if (!result.errors?.length) return result
    const { data, unplaced } = placeErrors(result, [fieldName])
    for (const error of unplaced) reportApart(context, error, info?.path.key === fieldName && !info.path.prev)
    return { data }
  },
}
