import { redact } from '../../../shared/redact'
import type { OperationType } from '../../../shared/wire'
import type { Context } from '../../core/caller'
import type { Result } from '../../core/result'
import type { Step } from '../../core/steps'
import type { Source } from '../../gateway/source'

export interface Trace {
  time: number
  name: string | undefined
  type: OperationType
  variables: unknown
  duration?: number
  isCacheHit?: boolean
  errors: string[]
  upstream: { remote: string, duration: number, errors: number }[]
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
  const prepare: Source['prepare'] = (document, text) => {
    const run = remote.prepare(document, text)
    return async (variables, context) => {
      const started = performance.now()
      const output = await run(variables, context)
      const errors = (output as Result).errors?.length ?? 0
      traceOf(context)?.upstream.push({ remote: remote.name, duration: performance.now() - started, errors })
      return output
    }
  }
  return { ...remote, prepare }
}
