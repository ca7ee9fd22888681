import type { DocumentNode, ExecutionArgs, ExecutionResult } from 'graphql'
import {
  assertValidSchema,
  createSourceEventStream,
  defaultFieldResolver,
  defaultTypeResolver,
  execute as executeWithGraphQLJS,
  getOperationAST,
} from 'graphql'
import type { Variables } from '../../shared/wire'
import { memoizeByIdentity } from '../core/memoize'
import type { MaybePromise, ResultStream } from '../core/result'
import { isStream, wrapStream } from '../core/result'
import { fragmentsOf } from '../core/selection'
import type { ExecutionSettings } from '../core/steps'
import { coerceVariables } from '../core/variables'
import type { Generate } from './generate'
import { executeOperation } from './operation'
import type { Selection } from './plan'
import type { PlanCache } from './plan-cache'
import { createPlanCache, planOnce } from './plan-cache'
import type { State } from './state'

export interface ExecuteArgs extends ExecutionArgs, Omit<ExecutionSettings, 'executeInParts'> {
  /** Whether the document is one of the app's own. Those are few, so strangers' documents never evict their code. */
  isOwn?: boolean
  /** Runs only some root fields, for an operation whose others are answered elsewhere. */
  part?: { keys: string[], coercedVariables: Variables }
}

/** Takes and gives what the functions of graphql-js do. */
export interface Executor {
  execute: (args: ExecuteArgs) => MaybePromise<ExecutionResult>
  subscribe: (args: ExecuteArgs) => Promise<ExecutionResult | ResultStream>
}

const MAX_AD_HOC_FIELDS = 30_000

export interface ExecutorOptions {
  /** Without it, graphql-js runs whatever it can. */
  generate?: Generate
  /** Whether any of the app's sources declares `@stream`. */
  hasStream?: boolean
}

export function createExecutor({ generate, hasStream }: ExecutorOptions): Executor {
  const ownPlans = generate ? createPlanCache(generate) : planOnce
  const adHocPlans = generate ? createPlanCache(generate, MAX_AD_HOC_FIELDS) : planOnce

  function execute(args: ExecuteArgs): MaybePromise<ExecutionResult> {
    const isForGraphQLJS = !generate && !hasStream && suitsGraphQLJS(args)
    if (isForGraphQLJS) return executeWithGraphQLJS(args) as MaybePromise<ExecutionResult>
    // Compiled code has the default resolver built in.
    if (args.fieldResolver) return executeByPlan(args, planOnce)
    return executeByPlan(args, args.isOwn ? ownPlans : adHocPlans)
  }

  async function subscribe(args: ExecuteArgs): Promise<ExecutionResult | ResultStream> {
    const events = await createSourceEventStream(args)
    if (!isStream(events)) return events as ExecutionResult

    const results: ResultStream = wrapStream(events, async (next) => {
      const event = await next()
      if (event.done) return event
      try {
        return { done: false, value: await execute({ ...args, rootValue: event.value }) }
      }
      catch (error) {
        await results.return!().catch(() => {})
        throw error
      }
    })
    return results
  }

  return { execute, subscribe }
}

/** graphql-js 16 has none of these settings, and refuses the async iterables that `@stream` invites. */
function suitsGraphQLJS({ signal, part, schemaCoordinateInErrors, beforeMutationField, schema }: ExecuteArgs): boolean {
  return !signal && !part && !schemaCoordinateInErrors && !beforeMutationField && !schema.getDirective('stream')
}

function executeByPlan(args: ExecuteArgs, plans: PlanCache): MaybePromise<ExecutionResult> {
  const { schema, document, part } = args
  const operation = document && getOperationAST(document, args.operationName)
  const rootType = operation && schema?.getRootType(operation.operation)
  // No resolver can run, and graphql-js says why.
  if (!rootType || typeof (args.variableValues ?? {}) !== 'object') return executeWithGraphQLJS(args) as ExecutionResult
  assertValidSchema(schema)

  const { coerced: variables, errors } = part
    ? { coerced: part.coercedVariables, errors: undefined }
    : coerceVariables(schema, operation.variableDefinitions, args.variableValues ?? {}, args.options?.maxCoercionErrors)
  if (errors) return { errors }

  const state: State = {
    schema,
    operation,
    fragments: fragmentRecordOf(document),
    rootValue: args.rootValue,
    context: args.contextValue,
    variables,
    fieldResolver: args.fieldResolver ?? defaultFieldResolver,
    typeResolver: args.typeResolver ?? defaultTypeResolver,
    signal: args.signal,
    beforeMutationField: args.beforeMutationField,
    infoExtras: args.infoExtras,
    hasCoordinates: !!args.schemaCoordinateInErrors,
    errors: [],
    nulled: undefined,
    hasFailed: false,
  }
  return executeOperation(state, () => {
    const root = plans({ schema, document, operation, rootType, variables })
    return part ? restrict(root, part.keys) : root
  })
}

function restrict(root: Selection, keys: string[]): Selection {
  return { ...root, fields: root.fields.filter(({ key }) => keys.includes(key)) }
}

const fragmentRecordOf = memoizeByIdentity((document: DocumentNode): State['fragments'] =>
  Object.assign(Object.create(null), Object.fromEntries(fragmentsOf(document))))
