import type { GraphQLError } from 'graphql'
import type { Plugin } from 'graphql-yoga'
import type { OperationType } from '../shared/wire'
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

export interface GraphQLServerConfig {
  /** Yoga and Envelop plugins. With any, every operation runs through Yoga, in SSR too. */
  plugins?: (Plugin | object)[]
  /** Runs after each operation that got a context. The reply does not wait for it, and its failure is only logged. */
  onOperation?: (report: OperationReport) => unknown
}

/** Types the default export of `server/graphql/config.ts`. */
export function defineGraphQLServer(config: GraphQLServerConfig): GraphQLServerConfig {
  return config
}
