import type { SubschemaConfig } from '@graphql-tools/delegate'
import type { GraphQLError } from 'graphql'
import type { Plugin } from 'graphql-yoga'
import type { OperationType } from '../shared/wire'
import type { ResponseCacheConfig } from './cache/policy'
import type { RoleRule } from './roles/rules'
import type { PubSubTarget } from './streams/pubsub'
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

/** In the gateway's names, so after any `prefix`. */
export type SourceStitching = Pick<SubschemaConfig, 'transforms' | 'merge'>

export interface GraphQLServerConfig {
  /** The view of each value of `context.role`. A role that is not listed gets nothing. */
  roles?: Record<string, RoleRule>
  responseCache?: ResponseCacheConfig
  /** An event target for `useGraphQLPubSub`, in place of memory or Redis. */
  pubsub?: PubSubTarget
  /** Transforms and type merging, by the name of a source. */
  stitch?: Record<string, SourceStitching>
  /** Yoga and Envelop plugins. With any, every operation runs through Yoga, in SSR too. */
  plugins?: (Plugin | object)[]
  /** Runs after each operation that got a context. The reply does not wait for it, and its failure is only logged. */
  onOperation?: (report: OperationReport) => unknown
}

/** Types the default export of `server/graphql/config.ts`. */
export function defineGraphQLServer(config: GraphQLServerConfig): GraphQLServerConfig {
  return config
}
