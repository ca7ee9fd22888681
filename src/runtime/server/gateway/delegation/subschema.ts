import type { SubschemaConfig, Transform } from '@graphql-tools/delegate'
import type { ExecutionRequest, Executor } from '@graphql-tools/utils'
import type { DocumentNode } from 'graphql'
import { GraphQLError } from 'graphql'
import type { Variables } from '../../../shared/wire'
import type { Context } from '../../core/caller'
import type { Result, ResultStream } from '../../core/result'
import { mapOutput } from '../../core/result'
import { collectFields, fragmentsOf, operationOf } from '../../core/selection'
import type { Source } from '../source'
import { placingErrors, reportApart } from './errors'
import { prepareNewMembers } from './new-members'
import { serializingVariables, withOperationDirectives, withoutLostSpreads } from './request'

/** A source as graphql-tools delegates to it. */
export function subschemaOf(source: Source, given: Transform[] = []): SubschemaConfig {
  const executor = ((request: ExecutionRequest<Variables, Context>) => delegate(source, request)) as Executor
  // The first transform sees a result last, and the last sees a request first.
  const transforms = [placingErrors, ...given, serializingVariables]
  return { name: source.name, schema: source.types(), executor, batch: true, transforms }
}

async function delegate(source: Source, given: ExecutionRequest<Variables, Context>): Promise<Result | ResultStream> {
  const { context = {}, info } = given
  const plain = { document: withoutLostSpreads(given.document), variables: given.variables ?? {} }
  const { document, variables } = info ? withOperationDirectives(plain, info, context, source.types()) : plain

  const output = await (source.prepareDelegated ?? source.prepare)(document)(variables, context)
  const admitNewMembers = info && prepareNewMembers(document, source.types(), info.schema)
  return mapOutput(output, (result) => {
    admitNewMembers?.(result.data)
    return readyForSplitting(result, document, context)
  })
}

/** graphql-tools may have joined several requests into one, and hands each the errors whose paths are its own. */
function readyForSplitting({ data, errors }: Result, document: DocumentNode, context: Context): Result {
  if (!errors) return { data }
  const pathless = errors.filter(error => !error.path)
  if (data) {
    for (const error of pathless) reportApart(context, error, false)
    return { data, errors: errors.filter(error => error.path) }
  }
  if (pathless.length) return { data, errors }

  // One field's failure takes the others with it, and each needs a reason.
  const keys = [...collectFields([operationOf(document).selectionSet], fragmentsOf(document)).keys()]
  const unexplained = keys.filter(key => !errors.some(error => error.path![0] === key))
  const [originalError] = errors
  const reasons = unexplained.map(key => new GraphQLError(originalError!.message, { originalError, path: [key] }))
  return { data, errors: [...errors, ...reasons] }
}
