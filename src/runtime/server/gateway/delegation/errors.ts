// graphql-tools reports a source's error only where it can tie it to a null, and joins those of one field.
import type { DocumentNode } from 'graphql'
import { GraphQLError, locatedError } from 'graphql'
import type { Context } from '../../core/caller'
import type { MaybePromise, Result, ResultStream } from '../../core/result'
import { isPromise, mapErrors, mapOutput } from '../../core/result'
import { collectFields, fragmentsOf, operationOf } from '../../core/selection'

/** The key of a list in an operation's context: the errors of sources that belong to no field. */
const PATHLESS_ERRORS = Symbol('pathless errors')

type Output = Result | ResultStream

/** Gives the result of `execute` the errors that graphql-tools would drop, and takes apart those that it joins. */
export function collectingErrors(context: Context, execute: () => MaybePromise<Output>): MaybePromise<Output> {
  const pathless: GraphQLError[] = []
  context[PATHLESS_ERRORS] = pathless

  function restore(given: Result): Result {
    const result = mapErrors(given, errors => errors.flatMap(separate))
    return pathless.length ? { ...result, errors: [...result.errors ?? [], ...pathless.splice(0)] } : result
  }
  const output = execute()
  return isPromise(output) ? output.then(settled => mapOutput(settled, restore)) : mapOutput(output, restore)
}

function separate(error: GraphQLError): GraphQLError[] {
  const { originalError, nodes, path } = error
  const joined: unknown[] = originalError instanceof AggregateError ? originalError.errors : []
  const isJoined = joined.length > 0 && joined.every(inner => inner instanceof GraphQLError)
  return isJoined ? joined.flatMap(inner => separate(locatedError(inner, nodes, path))) : [withRootCause(error)]
}

/** Each hop has wrapped the error to give it a path. A plugin looks for the cause in `originalError`. */
function withRootCause(error: GraphQLError): GraphQLError {
  let cause = error.originalError
  while (cause instanceof GraphQLError && cause.path && cause.originalError) cause = cause.originalError
  return cause instanceof GraphQLError ? error : Object.assign(error, { originalError: cause })
}

/** A source's result, in a form in which graphql-tools loses none of its errors. */
export function placeErrors({ data, errors }: Result, document: DocumentNode, context: Context): Result {
  if (!errors) return { data }
  const pathless = errors.filter(error => !error.path)
  if (data) {
    (context[PATHLESS_ERRORS] as GraphQLError[] | undefined)?.push(...pathless)
    return { data, errors: errors.filter(error => error.path) }
  }
  if (pathless.length) return { data, errors }

  // In a batch, one field's failure takes the others with it, and each needs a reason.
  const keys = [...collectFields([operationOf(document).selectionSet], fragmentsOf(document)).keys()]
  const unexplained = keys.filter(key => !errors.some(error => error.path![0] === key))
  const [originalError] = errors
  const reasons = unexplained.map(key => new GraphQLError(originalError!.message, { originalError, path: [key] }))
  return { data, errors: [...errors, ...reasons] }
}
