import type { SubschemaConfig } from '@graphql-tools/delegate'
import type { ExecutionResult, Executor } from '@graphql-tools/utils'
import type { DocumentNode, GraphQLError } from 'graphql'
import type { Context } from '../core/caller'
import type { ServerOptions } from '../core/definition'
import { amend, maskError } from '../core/errors'
import type { Result } from '../core/result'
import { mapOutput } from '../core/result'
import { collectFields, fragmentsOf, operationOf } from '../core/selection'
import type { Source } from './source'
import { STRAY_ERRORS } from './stitched'

export function subschemaOf(source: Source, options: ServerOptions): SubschemaConfig {
  return { name: source.name, schema: source.types(), executor: executorOf(source, options) as Executor, batch: true }
}

function executorOf(source: Source, options: ServerOptions): Executor<Context> {
  return (async ({ document, variables = {}, context = {} }) => mapOutput(
    await source.prepare({ document })(variables, context),
    ({ data, errors }) => errors ? placeErrors(data, errors.map(error => maskError(error, options)), document, context) : { data },
  ) as ExecutionResult) as Executor<Context>
}

/** The stitcher reports an error only where it can tie it to a null. */
function placeErrors(data: Result['data'], errors: GraphQLError[], document: DocumentNode, context: Context): Result {
  const pathless = errors.filter(error => !error.path)
  if (data) {
    (context[STRAY_ERRORS] as GraphQLError[] | undefined)?.push(...pathless)
    return { data, errors: errors.filter(error => error.path) }
  }
  // In a batch, one field's failure takes the others with it, and each needs a reason.
  const keys = pathless.length ? [] : [...collectFields([operationOf(document).selectionSet], fragmentsOf(document)).keys()]
  const unexplained = keys.filter(key => !errors.some(error => error.path![0] === key))
  return { data, errors: [...errors, ...unexplained.map(key => amend(errors[0]!, { path: [key] }))] }
}
