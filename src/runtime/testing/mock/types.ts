import type { GraphQLErrorEntry, HeaderMap } from '../../shared/wire'
import type {
  MutationName, MutationResult, MutationVariables, QueryName, QueryResult, QueryVariables, SubscriptionName,
  SubscriptionResult, SubscriptionVariables,
} from '#graphql/registry'

/** A whole response. With neither `data` nor `errors` it is a network error. */
export interface MockReply<Result = unknown> {
  data?: Result | null
  errors?: GraphQLErrorEntry[]
  extensions?: Record<string, unknown>
  /** Default: 200. */
  status?: number
  /** Milliseconds until it arrives. */
  delay?: number
}

declare const MARK: unique symbol
type Marked<Result> = MockReply<Result> & { [MARK]: true }

export interface MockRequest<Result> {
  /** After the app's `graphql:request` hooks. */
  headers: HeaderMap
  /** Return what this gives, in place of the data. */
  reply: (reply: MockReply<Result>) => Marked<Result>
}

type Answer<Result> = Result | Marked<Result>
type Events<Result> = Answer<Result>[] | AsyncIterable<Answer<Result>> | Marked<Result>
type Mock<Given, Variables, Result>
  = Given | ((variables: Variables, request: MockRequest<Result>) => Given | Promise<Given>)

export type GraphQLMocks
  = & { [Name in QueryName]?: Mock<Answer<QueryResult<Name>>, QueryVariables<Name>, QueryResult<Name>> }
    & { [Name in MutationName]?: Mock<Answer<MutationResult<Name>>, MutationVariables<Name>, MutationResult<Name>> }
    & {
      [Name in SubscriptionName]?:
      Mock<Events<SubscriptionResult<Name>>, SubscriptionVariables<Name>, SubscriptionResult<Name>>
    }

export interface MockCall {
  name: string
  variables: Record<string, unknown>
  headers: HeaderMap
}

export interface GraphQLMock {
  /** Every request of this test, in order. A subscription is there once for each connection. */
  calls: MockCall[]
  /** Sends an event to the open subscriptions of this name, or to those with these variables. Waits for one to open. */
  emit: <Name extends SubscriptionName>(
    name: Name,
    data: SubscriptionResult<Name>,
    variables?: Partial<SubscriptionVariables<Name>>,
  ) => Promise<void>
}
