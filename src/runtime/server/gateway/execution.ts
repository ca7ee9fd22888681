import type { DocumentNode, GraphQLSchema } from 'graphql'
import type { Operation } from '../core/operations'
import type { MaybePromise, Result, ResultStream } from '../core/result'
import type { Run } from '../core/steps'
import type { ExecuteArgs, Executor } from '../execute/executor'
import { prepareForStitcher } from './delegation/document'
import { collectingErrors } from './delegation/errors'
import { SENT_VARIABLES } from './schema/inputs'

type Call = Pick<Run, 'variables' | 'context' | 'settings'>
type Executable = Pick<Operation, 'type' | 'name' | 'document' | 'own'>

export type Execute = (run: Call, part?: ExecuteArgs['part']) => MaybePromise<Result | ResultStream>

type ExecuteDocument = (document: DocumentNode, ...args: Parameters<Execute>) => ReturnType<Execute>

function bind(executor: Executor, { type, name, own }: Executable, schema: GraphQLSchema): ExecuteDocument {
  const execute = type === 'subscription' ? executor.subscribe : executor.execute
  return (document, { variables, context, settings }, part) => {
    const args = { schema, document, operationName: name, variableValues: variables, contextValue: context }
    if (settings?.executeInParts) return settings.executeInParts(args)
    return execute(Object.assign(args, settings, { isOwn: !!own, part }))
  }
}

/** For a schema in which every resolver is local. */
export function prepareExecution(executor: Executor, operation: Operation, schema: GraphQLSchema): Execute {
  const execute = bind(executor, operation, schema)
  return (run, part) => execute(operation.document, run, part)
}

/** For the stitched schema, in which remotes' fields are fetched. The context must be the run's own. */
export function prepareStitchedExecution(executor: Executor, operation: Executable, schema: GraphQLSchema): Execute {
  const execute = bind(executor, operation, schema)
  const documentFor = prepareForStitcher(operation, schema)
  return (run, part) => {
    run.context[SENT_VARIABLES] = run.variables
    return collectingErrors(run.context, () => execute(documentFor(run.variables), run, part))
  }
}
