import type { GraphQLError } from 'graphql'
import type { OperationType } from '../../shared/wire'
import { logError } from '../core/errors'
import type { Run } from '../core/steps'
import type { GraphQLContext } from '#graphql/context'

export interface OperationReport {
  /** Undefined for an anonymous ad-hoc operation. */
  name: string | undefined
  type: OperationType
  variables: Record<string, unknown>
  context: GraphQLContext
  /** Milliseconds until the result, or until a subscription's stream was open. */
  duration: number
  /** As the caller sees them. A masked error keeps the cause in `originalError`. */
  errors: readonly GraphQLError[]
}

/** Hears of a finished run. `started` is from `performance.now()`. */
export type Observer = (run: Run, started: number, errors?: readonly GraphQLError[]) => void

export function createObserver(onOperation: (report: OperationReport) => unknown): Observer {
  return ({ operation: { name, type }, variables, context, caller }, started, errors = []) => {
    const duration = performance.now() - started
    const report = { name, type, variables, context: context as unknown as GraphQLContext, duration, errors }
    // A turn later, when the reply is already text, so that not even a change to `errors` can reach it.
    const later = new Promise(resolve => setTimeout(resolve))
    caller.waitUntil(later.then(() => onOperation(report)).catch(error => logError('`onOperation` failed:', error)))
  }
}
