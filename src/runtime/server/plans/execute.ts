import type { GraphQLError } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Caller, Context } from '../core/caller'
import { logError, maskError } from '../core/errors'
import type { Operation } from '../core/operations'
import type { Result, ResultStream, Runner } from '../core/result'
import { isPromise, isStream, mapStream } from '../core/result'
import type { Next, Run, Step } from '../core/steps'
import type { Engine } from '../engine/engine'
import { inScope } from '../streams/scope'
import { planOperation } from './plan'

/** Runs a valid operation by its plan. Never rejects, and its errors are masked. */
export async function execute(engine: Engine, operation: Operation, variables: Variables, caller: Caller): Promise<Result | ResultStream> {
  const started = engine.config.onOperation ? performance.now() : 0
  const fail = (error: unknown): Result => ({ errors: [maskError(error, engine.options)] })
  let context: Context | undefined
  let output: Result | ResultStream
  try {
    // An `await` costs more than a small compiled query does.
    const made = caller.context()
    const shared = isPromise(made) ? await made : made
    const usesSteps = engine.steps.length > 0 || operation.type === 'subscription'
    context = usesSteps && engine.copiesContext ? { ...shared } : shared
    const running = usesSteps
      ? perform(engine.steps, { operation, variables, caller, context }, run => runPlan(engine, run))
      : (operation.plan ??= planOperation(operation, engine))(variables, context)
    output = isPromise(running) ? await running : running
    // What a mutation puts in the context, such as a user who signed in, holds for the request's later operations.
    if (operation.type === 'mutation' && context !== shared && !engine.composition) Object.assign(shared, context)
    output = isStream(output) ? mapStream(output, result => maskResult(engine, result), fail) : maskResult(engine, output)
  }
  catch (error) {
    output = fail(error)
  }
  if (context && started) report(engine, caller, { operation, variables, context, started, errors: (output as Result).errors })
  return output
}

export function perform(steps: Step[], run: Run, last: Next): ReturnType<Next> {
  const from = (index: number): Next => current => steps[index] ? steps[index](current, from(index + 1)) : last(current)
  return run.operation.type === 'subscription' ? inScope(() => from(0)(run)) : from(0)(run)
}

function runPlan(engine: Engine, { operation, variables, context, schema }: Run): ReturnType<Runner> {
  return (schema ? planOperation(operation, engine, schema) : operation.plan ??= planOperation(operation, engine))(variables, context)
}

function maskResult({ options }: Engine, result: Result): Result {
  return result.errors?.length ? { data: result.data, errors: result.errors.map(error => maskError(error, options)) } : result
}

interface Finished extends Pick<Run, 'operation' | 'variables' | 'context'> {
  started: number
  errors?: readonly GraphQLError[]
}

export function report({ config }: Engine, caller: Caller, { operation: { name, type }, variables, context, started, errors = [] }: Finished): void {
  const duration = performance.now() - started
  // A turn later, when the reply is already text, so that not even a change to `errors` can reach it.
  const later = new Promise(resolve => setTimeout(resolve))
  caller.waitUntil(later
    .then(() => config.onOperation!({ name, type, variables, context: context as never, duration, errors }))
    .catch(error => logError('`onOperation` failed:', error)))
}
