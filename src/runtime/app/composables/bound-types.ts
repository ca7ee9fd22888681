import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome } from '../../shared/error'
import type { InputBeside, MutationOptionsWith } from '../cache/mutate'
import type { ReactiveVariables } from '../cache/variables'
import type { GraphQLCache } from './cache'
import type { OneOffOptions } from './one-off'
import type { GraphQLQueryOptions, KeysOf, OrSame, Picked } from './query-types'
import type {
  MutationName,
  MutationResult,
  MutationVariables,
  QueryName,
  QueryResult,
  QueryInput,
} from '#graphql/registry'

type Shaping = 'default' | 'transform' | 'pick' | 'getCachedData' | 'middleware'

/** The options of `useGraphQLQuery` that mean something for a single result. */
export type BoundQueryOptions<Result, Data, Keys extends KeysOf<Data>, Default>
  = OneOffOptions & Pick<GraphQLQueryOptions<Result, Data, Keys, Default>, Shaping>

export interface Throwing<Throws> {
  /** Gives the data itself, and rejects with a `GraphQLRequestError` for any error. */
  throws?: Throws
}

type Answer<Throws, Data, Default = undefined> = Throws extends true
  ? Data
  : Omit<GraphQLOutcome, 'data'> & { data: Data | OrSame<Default, Data> }

type Arguments<Name extends QueryName, Options>
  = VariablesThen<QueryInput<Name>, [options?: Options], ReactiveVariables<QueryInput<Name>>>

export interface BoundGraphQL {
  /** Fetches a query once. It shares the cache with the composables. */
  query: <
    Name extends QueryName,
    Data = QueryResult<Name>,
    Keys extends KeysOf<Data> = KeysOf<Data>,
    Default = undefined,
    Throws extends boolean = false,
  >(
    name: Name,
    ...args: Arguments<Name, BoundQueryOptions<QueryResult<Name>, Data, Keys, Default> & Throwing<Throws>>
  ) => Promise<Answer<Throws, Picked<Data, Keys>, Default>>

  /** Runs a mutation, and refreshes the queries that it may have changed. */
  mutate: <
    Name extends MutationName,
    Throws extends boolean = false,
    Optimistic = unknown,
    OnSuccess = unknown,
    OnError = unknown,
  >(
    name: Name,
    ...args: VariablesThen<
      MutationVariables<Name>,
      [options?: MutationOptionsWith<Name, Optimistic, OnSuccess, OnError> & Throwing<Throws>],
      InputBeside<Name, Optimistic, OnSuccess, OnError>
    >
  ) => Promise<Answer<Throws, MutationResult<Name>>>

  /** Fetches a query for its next use, which then needs no request. Never rejects. */
  prefetch: <Name extends QueryName>(name: Name, ...args: Arguments<Name, OneOffOptions>) => Promise<void>

  cache: GraphQLCache
}
