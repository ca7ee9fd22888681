import type { GraphQLSchema } from 'graphql'
import type { Variables } from '../../shared/wire'
import { inScope } from '../streams/scope'
import type { Caller, Context } from './caller'
import type { Operation } from './operations'
import type { MaybePromise, Result, ResultStream } from './result'

/** An operation that has its context, on its way to execution. */
export interface Run {
  operation: Operation
  variables: Variables
  context: Context
  caller: Caller
  /** The schema to execute, where a plan would not do. */
  schema?: GraphQLSchema
}

export type Next = (run: Run) => MaybePromise<Result | ResultStream>

/** A feature around execution: roles, the response cache, loaders. Plans and Yoga both go through these. */
export type Step = (run: Run, next: Next) => MaybePromise<Result | ResultStream>

export function perform(steps: Step[], run: Run, last: Next): ReturnType<Next> {
  const from = (index: number): Next => current => steps[index] ? steps[index](current, from(index + 1)) : last(current)
  return run.operation.type === 'subscription' ? inScope(() => from(0)(run)) : from(0)(run)
}

export function roleOf({ role }: Context): string {
  return role == null ? 'anonymous' : typeof role === 'string' ? role : ''
}
