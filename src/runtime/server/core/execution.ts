import type { GraphQLResolveInfo } from 'graphql'
import { GraphQLError, responsePathAsArray } from 'graphql'
import type { Context } from './caller'
import type { Result } from './result'
import { isStream, mapStream, wrapStream } from './result'
import type { Run, Step } from './steps'

const EXECUTION = Symbol.for('nuxt-graphql-stitch.execution')

/** A field's middleware. */
export interface FieldGuard {
  /** False if all of it is for every field, as a logger is. */
  isNamed: boolean
  /** Asks for consent to use the field without resolving it, as a filter does. */
  ask: (request: GuardRequest) => Promise<GuardVerdict>
}

export interface GuardRequest {
  context: unknown
  info: GraphQLResolveInfo
  /** A value of the field's type. */
  sample: unknown
}

/** With consent come the arguments that the middleware would have resolved the field with. */
export type GuardVerdict = { consents: true, args: Record<string, unknown> } | { consents: false }

/**
 * What the gateway and a source with rules tell each other about one run of an operation.
 * Fields are named by their origin, which a transform cannot change.
 */
export interface Execution {
  /** What the caller sent. A delegation rewrites both. */
  request: Pick<Run, 'operation' | 'variables'>
  /** Set by the gateway: the fields that `roles` hides from this caller. */
  hiddenFields?: ReadonlySet<string>
  /** Set by the gateway: the middleware of a field, if it has any. */
  guardOf?: (origin: string) => FieldGuard | undefined
  /** Set by the gateway: the result follows a write or will be cached, so a lagging copy of the data will not do. */
  needsLatest: boolean
  /** Set by the gateway. A source awaits it before it reads these types, selected or not. */
  beforeRead?: (types: string[]) => Promise<void>
  /** Set by a source: the result depends on who asked. */
  isPersonal: boolean
  /** Filled by a source: the types that a write may have changed, returned or not. */
  changedTypes: Set<string>
  /** Set by a remote: a fallback stands in for its answer, and must not outlive the failure in a cache. */
  hasFallback: boolean
  /** How many fields of rows have failed in middleware. */
  failures: number
  /** See `refuseOperation`. */
  refusal?: GraphQLError
}

/** A resolver may delegate with a copy of the context, which must still see each event's new execution. */
interface Holder {
  current?: Execution
}

/** Nothing where the app executes a schema by itself. */
export function executionOf(context: unknown): Execution | undefined {
  const holder = (context as Context | undefined)?.[EXECUTION] as Holder | undefined
  return holder?.current
}

/** Gives each operation, and each event of a subscription, its `Execution`. The context must be the operation's own. */
export function createExecutionStep(guardOf: Execution['guardOf']): Step {
  return async (run, next) => {
    const { context, operation } = run
    const holder: Holder = {}
    context[EXECUTION] = holder

    function begin(hiddenFields?: ReadonlySet<string>): void {
      holder.current = {
        request: run,
        hiddenFields,
        guardOf,
        needsLatest: operation.type === 'mutation',
        isPersonal: false,
        changedTypes: new Set(),
        hasFallback: false,
        failures: 0,
      }
    }

    function withRefusal(result: Result): Result {
      const { refusal } = holder.current!
      if (!refusal) return result
      // A query's nulls would pass for data. What a mutation has written, the caller must still learn.
      return { data: operation.type === 'mutation' ? result.data : null, errors: [refusal] }
    }

    begin()
    const output = await next(run)
    if (!isStream(output)) return withRefusal(output)
    if (operation.type !== 'subscription') return output
    return wrapStream(mapStream(output, withRefusal), (pull) => {
      begin(holder.current!.hiddenFields)
      return pull()
    })
  }
}

/**
 * Ends an operation that has passed a limit while thousands of its fields are under way. Each of them is to throw
 * the result, which has its place already: making an error for each would take seconds.
 */
export function refuseOperation(execution: Execution, message: string, info: GraphQLResolveInfo): GraphQLError {
  return execution.refusal ??= new GraphQLError(message, {
    nodes: info.fieldNodes,
    path: responsePathAsArray(info.path),
    extensions: { code: 'LIMIT_EXCEEDED' },
  })
}
