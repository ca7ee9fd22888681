import type { GraphQLSchema } from 'graphql'
import type { Variables } from '../../shared/wire'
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

export function roleOf({ role }: Context): string {
  return role == null ? 'anonymous' : typeof role === 'string' ? role : ''
}
