import type { DocumentNode } from 'graphql'
import { BREAK, visit } from 'graphql'
import type { GraphQLParams, Plugin } from 'graphql-yoga'
import type { Variables } from '../../../shared/wire'
import type { Caller } from '../../core/caller'
import { memoizeByIdentity } from '../../core/memoize'
import type { Operation } from '../../core/operations'
import type { Result, ResultStream } from '../../core/result'
import { isIncremental } from '../../core/selection'

export const EXCHANGE = Symbol('exchange')
export const PROGRESS = Symbol('progress')

/** What a route and our Yoga plugins tell each other about one request. */
export interface Exchange {
  caller: Caller
  /** Supplies the parameters, where the route has them or reads them better than Yoga does. */
  params?: () => GraphQLParams | Promise<GraphQLParams>
  /** The operation that the server asks for by itself. It may be private. */
  operation?: Operation
  /** To add to the result's. */
  extensions?: object
  /** Set where the operation has run already, and Yoga is only to word the response. */
  result?: Result
  /** Whether the client takes `@defer` and `@stream` in parts. */
  takesParts?: boolean

  isBatch?: boolean
  /** Set once there is a result. */
  hasErrors?: boolean
  /** The response that Yoga made of it, which a plugin may then replace. */
  response?: Response
  /** A subscription's results, which the route sends itself. */
  stream?: ResultStream
  /** Whether Yoga sends a result in parts. */
  isInParts?: boolean
}

/** What is known so far of one operation. A batch has several. */
export interface Progress {
  started: number
  /** Whether the caller named one of the app's operations, and did not send its text. */
  isByName: boolean
  /** Both are set once the options have admitted it. */
  operation?: Operation
  variables?: Variables
  /** What parsing gave, with the help of any plugin. */
  parsed?: DocumentNode
}

export interface ServerContext {
  [EXCHANGE]: Exchange
  [PROGRESS]?: Progress
}

export type OwnPlugin = Plugin<ServerContext, ServerContext>

const hasIncrementalDirective = memoizeByIdentity((document: DocumentNode) => {
  let isFound = false
  visit(document, {
    Directive(node) {
      isFound = isIncremental(node)
      return isFound ? BREAK : undefined
    },
  })
  return isFound
})

/** Whether Yoga's executor runs an operation, since only that one knows the formats of `@defer` and `@stream`. */
export function isInParts({ takesParts, isBatch }: Exchange, { type, document }: Operation): boolean {
  return !!takesParts && !isBatch && type !== 'subscription' && hasIncrementalDirective(document)
}
