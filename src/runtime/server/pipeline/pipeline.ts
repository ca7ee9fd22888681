import type { Variables } from '../../shared/wire'
import type { Caller, Context } from '../core/caller'
import { maskError, maskResult } from '../core/errors'
import type { Operation } from '../core/operations'
import type { ServerOptions } from '../core/options'
import type { Result, ResultStream } from '../core/result'
import { isPromise, isStream, mapStream } from '../core/result'
import type { Next, Run, Step } from '../core/steps'
import type { Gateway } from '../gateway/gateway'
import { inScope } from '../streams/scope'
import type { Observer } from './observers'

export interface Pipeline {
  /** The steps, and then the gateway. This is what plugins wrap. The context must be the operation's own. */
  execute: Next
  /** The same for an app with no plugins, from the making of the context to the masking. Never rejects. */
  run: (operation: Operation, variables: Variables, caller: Caller) => Promise<Result | ResultStream>
}

export interface PipelineParts {
  /** The first runs outermost. */
  steps: Step[]
  prepare: Gateway['prepare']
  observer: Observer | undefined
  options: ServerOptions
}

export function createPipeline({ steps, prepare, observer, options }: PipelineParts): Pipeline {
  const inGateway: Next = run => prepare(run.operation, run.schema).execute(run)
  const last: Next = run => run.operation.type === 'mutation' ? sharingChanges(run, inGateway) : inGateway(run)
  const first = steps.reduceRight<Next>((next, step) => run => step(run, next), last)
  const execute: Next = run => run.operation.type === 'subscription' ? inScope(() => first(run)) : first(run)

  const mask = (result: Result): Result => maskResult(result, options)
  const fail = (error: unknown): Result => ({ errors: [maskError(error, options)] })

  /** Steps keep things of one operation in the context, which the request's other operations must not see. */
  function contextFor(operation: Operation, shared: Context): Context {
    return steps.length || prepare(operation).needsOwnContext ? { ...shared } : shared
  }

  async function run(operation: Operation, variables: Variables, caller: Caller): Promise<Result | ResultStream> {
    const started = observer ? performance.now() : 0
    let current: Run | undefined
    let output: Result | ResultStream
    try {
      // An `await` costs more than a small compiled query does.
      const making = caller.context()
      const context = contextFor(operation, isPromise(making) ? await making : making)
      current = { operation, variables, caller, context }
      const running = execute(current)
      output = isPromise(running) ? await running : running
      output = isStream(output) ? mapStream(output, mask, fail) : mask(output)
    }
    catch (error) {
      output = fail(error)
    }
    if (current) observer?.(current, started, (output as Result).errors)
    return output
  }

  return { execute, run }
}

/** What a mutation puts in the context, such as a user who signed in, holds for the request's later operations. */
async function sharingChanges(run: Run, next: Next): Promise<Result | ResultStream> {
  const { context, caller } = run
  const shared = await caller.context()
  if (context === shared) return next(run)

  // By their descriptors, since `request` is built when it is first read.
  const valuesOf = (): [string, unknown][] =>
    Object.entries(Object.getOwnPropertyDescriptors(context)).map(([key, { value }]) => [key, value])
  const before = new Map(valuesOf())
  const output = await next(run)
  for (const [key, value] of valuesOf()) {
    if (value !== before.get(key)) shared[key] = value
  }
  return output
}
