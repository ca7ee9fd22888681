import type { GraphQLParams } from 'graphql-yoga'
import type { Caller } from '../core/caller'
import type { Operation } from '../core/operations'
import type { ResultStream } from '../core/result'

export const EXCHANGE = Symbol('exchange')

/** What a door and our Yoga plugins tell each other about one request. */
export interface Exchange {
  caller: Caller
  /** Supplies the parameters, where the door has them or reads them better than Yoga does. */
  params?: () => GraphQLParams | Promise<GraphQLParams>
  /** The operation that a named door asks for. It may be private. */
  operation?: Operation
  isBatch?: boolean
  isSubscription?: boolean
  /** A subscription's results, which the door sends itself. */
  stream?: ResultStream
}

export interface ServerContext {
  [EXCHANGE]: Exchange
}
