// Only a development server imports this folder.
import { readFileSync, statSync } from 'node:fs'
import { redact } from '../../shared/redact'
import type { OperationType } from '../../shared/wire'
import type { Context } from '../core/caller'
import type { Instrument, RemoteAddress, SourceDefinition } from '../core/definition'
import type { OwnOperations } from '../core/operations'
import { createOwnOperations } from '../core/operations'
import type { Result } from '../core/result'
import type { Step } from '../core/steps'
import type { Engine } from '../engine/engine'
import { onNextWorker } from './plugin'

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
  /** The URL of the panel's script, which Vite serves. */
  script: string
}

const TRACE = Symbol('trace')
const MAX_TRACES = 100

export const journals = new WeakMap<Engine, Journal>()

const traceOf = (context: Context): Trace | undefined => context[TRACE] as Trace | undefined

/** `operationsFile` is read again whenever it changes, so that saving a document needs no rebuild of the server. */
export function createInstrument(operationsFile: string, script: string): Instrument {
  const journal: Journal = { sources: [], traces: [], script }

  const record: Step = async (run, next) => {
    const { operation: { name, type }, variables } = run
    const trace: Trace = { time: Date.now(), name, type, variables: redact(variables), errors: [], upstream: [] }
    journal.traces = [trace, ...journal.traces.slice(0, MAX_TRACES - 1)]
    const started = performance.now()
    try {
      const output = await next({ ...run, context: Object.assign(run.schema ? run.context : { ...run.context }, { [TRACE]: trace }) })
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

  return {
    source(source, definition, address) {
      journal.sources.push({ name: source.name, type: source.type, detail: describe(definition, address) })
      if (source.type === 'local') return source
      return {
        ...source,
        prepare(part) {
          const run = source.prepare(part)
          return async (variables, context) => {
            const started = performance.now()
            const output = await run(variables, context)
            traceOf(context)?.upstream.push({ remote: source.name, duration: performance.now() - started, errors: (output as Result).errors?.length ?? 0 })
            return output
          }
        },
      }
    },
    engine(engine) {
      let loaded: { version: string, operations: OwnOperations } = { version: '', operations: engine.operations }
      Object.defineProperty(engine, 'operations', {
        get() {
          try {
            const { mtimeMs, size } = statSync(operationsFile)
            const version = `${mtimeMs} ${size}`
            if (loaded.version !== version) loaded = { version, operations: createOwnOperations(JSON.parse(readFileSync(operationsFile, 'utf8'))) }
          }
          catch { /* It is being written. */ }
          return loaded.operations
        },
      })
      engine.steps = [record, ...engine.steps, noteExecution]
      journals.set(engine, journal)
      onNextWorker(() => engine.channels().shutDown())
    },
  }
}

/** A URL's credentials, path and query may all be secret, and so are the values of headers. */
function describe(source: SourceDefinition, address?: RemoteAddress): string {
  if (source.type === 'local') return ''
  const headers = Object.keys(address?.headers ?? {}).map(name => `${name}: [redacted]`)
  return [URL.canParse(String(address?.url)) ? new URL(address!.url).origin : 'URL set by middleware', ...headers, ...source.mount ? [] : ['not mounted']].join(', ')
}
