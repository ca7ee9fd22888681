import type { SubschemaConfig } from '@graphql-tools/delegate'
import type { ExecutionRequest, Executor } from '@graphql-tools/utils'
import type { Variables } from '../../../shared/wire'
import type { Context } from '../../core/caller'
import type { Result, ResultStream } from '../../core/result'
import { mapOutput } from '../../core/result'
import type { Source } from '../source'
import { placeErrors } from './errors'
import { prepareNewMembers } from './new-members'
import { serializingVariables, withOperationDirectives } from './request'

/** A source as graphql-tools delegates to it. */
export function subschemaOf(source: Source): SubschemaConfig {
  const executor = ((request: ExecutionRequest<Variables, Context>) => delegate(source, request)) as Executor
  return { name: source.name, schema: source.types(), executor, batch: true, transforms: [serializingVariables] }
}

async function delegate(source: Source, given: ExecutionRequest<Variables, Context>): Promise<Result | ResultStream> {
  const { context = {}, info } = given
  const plain = { document: given.document, variables: given.variables ?? {} }
  const { document, variables } = info ? withOperationDirectives(plain, info, context, source.types()) : plain

  const output = await source.prepare(document)(variables, context)
  const admitNewMembers = info && prepareNewMembers(document, source.types(), info.schema)
  return mapOutput(output, (result) => {
    admitNewMembers?.(result.data)
    return placeErrors(result, document, context)
  })
}
