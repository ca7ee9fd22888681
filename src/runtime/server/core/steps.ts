import type { ExecutionArgs, GraphQLSchema } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Caller, Context } from './caller'
import type { Operation } from './operations'
import type { MaybePromise, Result, ResultStream } from './result'

type ResolverArgs = Pick<ExecutionArgs, 'rootValue' | 'fieldResolver' | 'typeResolver' | 'subscribeFieldResolver'>

/** What Yoga and its plugins may ask of execution. */
export interface ExecutionSettings extends ResolverArgs {
  /** Ends the run: no resolver starts after it has aborted, and the result is a rejection. */
  signal?: AbortSignal
  /** Gives each error the `coordinate` of its field. */
  schemaCoordinateInErrors?: boolean
  /** Added to each `info`. */
  infoExtras?: object
  /** Called before each root field of a mutation. */
  beforeMutationField?: () => void
  /** Executes in the executor's place, for a caller who takes `@defer` and `@stream` in parts. */
  executeInParts?: (args: ExecutionArgs) => MaybePromise<Result | ResultStream>
}

/** An operation that has its context, on its way to execution. */
export interface Run {
  operation: Operation
  variables: Variables
  context: Context
  caller: Caller
  /** The gateway's schema as a role sees it, or as plugins have left it. */
  schema?: GraphQLSchema
  settings?: ExecutionSettings
}

export type Next = (run: Run) => MaybePromise<Result | ResultStream>

/** A feature around execution: roles, the response cache, loaders. */
export type Step = (run: Run, next: Next) => MaybePromise<Result | ResultStream>

export function roleOf({ role }: Context): string {
  return role == null ? 'anonymous' : typeof role === 'string' ? role : ''
}
