import { redact } from '../../../shared/redact'
import type { OperationType } from '../../../shared/wire'
import type { Context } from '../../core/caller'
import type { Result, Runner } from '../../core/result'
import type { Step } from '../../core/steps'
import type { Source } from '../../gateway/source'

type Way = 'forward' | 'fetch plan' | 'graphql-tools'

export interface Trace {
  time: number
  name: string | undefined
  type: OperationType
  variables: unknown
  duration?: number
  isCacheHit?: boolean
  errors: string[]
  upstream: { remote: string, way: Way, duration: number, errors: number }[]
}

export interface Journal {
  sources: { name: string, type: string, detail: string }[]
  /** The latest first. */
  traces: Trace[]
}

const TRACE = Symbol('trace')
const MAX_TRACES = 100

const traceOf = (context: Context): Trace | undefined => context[TRACE] as Trace | undefined

/** The steps, between one that opens a trace and one that notes whether execution was reached. */
export function tracingSteps(journal: Journal, steps: Step[]): Step[] {
  const record: Step = async (run, next) => {
    const { operation: { name, type }, variables, context } = run
    const trace: Trace = { time: Date.now(), name, type, variables: redact(variables), errors: [], upstream: [] }
    journal.traces = [trace, ...journal.traces.slice(0, MAX_TRACES - 1)]
    context[TRACE] = trace
    const started = performance.now()
    try {
      const output = await next(run)
      trace.errors = (output as Result).errors?.map(({ message }) => message) ?? []
      trace.isCacheHit ??= !trace.errors.length
      return output
    }
    catch (error) {
      trace.errors = [String((error as Error).message)]
      throw error
    }
    finally {
      trace.duration = performance.now() - started
    }
  }
  const noteExecution: Step = (run, next) => {
    traceOf(run.context)!.isCacheHit = false
    return next(run)
  }
  return [record, ...steps, noteExecution]
}

export function tracingCalls(remote: Source): Source {
  type Output = ReturnType<Runner>

  async function traced(way: Way, context: Context, call: () => Output): Promise<Awaited<Output>> {
    const started = performance.now()
    let errors = 1
    try {
      const output = await call()
      errors = (output as Result).errors?.length ?? 0
      return output
    }
    finally {
      traceOf(context)?.upstream.push({ remote: remote.name, way, duration: performance.now() - started, errors })
    }
  }

  const tracing = (way: Way): Source['prepare'] => (document, text) => {
    const run = remote.prepare(document, text)
    return (variables, context) => traced(way, context, () => run(variables, context))
  }
  return {
    ...remote,
    prepare: tracing('forward'),
    prepareDelegated: tracing('graphql-tools'),
    send: (operation, variables, context) =>
      traced('fetch plan', context, () => remote.send(operation, variables, context)),
  }
}
