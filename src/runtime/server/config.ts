import type { Plugin } from 'graphql-yoga'
import type { SourceStitching } from './gateway/definition'
import type { ResponseCacheConfig } from './pipeline/cache/policy'
import type { OperationReport } from './pipeline/observers'
import type { RoleRule } from './pipeline/roles/rules'
import type { PubSubTarget } from './streams/pubsub'

export interface GraphQLServerConfig {
  /** What each value of `context.role` may see. A role that is not listed gets nothing. */
  roles?: Record<string, RoleRule>
  responseCache?: ResponseCacheConfig
  /** An event target for `useGraphQLPubSub`, in place of memory or Redis. */
  pubsub?: PubSubTarget
  /** Transforms and type merging, by the name of a source. */
  stitch?: Record<string, SourceStitching>
  /** Yoga and Envelop plugins. They wrap every operation, in SSR too. */
  plugins?: (Plugin | object)[]
  /** Runs after each operation that got a context. The reply does not wait for it, and its failure is only logged. */
  onOperation?: (report: OperationReport) => unknown
}

/** Types the default export of `server/graphql/config.ts`. */
export function defineGraphQLServer(config: GraphQLServerConfig): GraphQLServerConfig {
  return config
}
