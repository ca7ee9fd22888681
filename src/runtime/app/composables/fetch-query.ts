import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome } from '../../shared/error'
import type { ReactiveVariables } from '../cache/calls'
import { snapshot } from '../cache/calls'
import { clone } from '../cache/key'
import { useSession } from '../cache/session'
import { cleared } from '../cache/store'
import type { FetchOptions } from './query-types'
import type { QueryName, QueryResult, QueryVariables } from '#graphql/registry'

/** Fetches a query once, for event handlers, stores and route middleware. It shares the cache, and never rejects. */
export async function fetchGraphQLQuery<Name extends QueryName>(
  name: Name,
  ...[variables, { cache, headers, signal, timeout } = {}]: VariablesThen<QueryVariables<Name>, [options?: FetchOptions & { signal?: AbortSignal }], ReactiveVariables<QueryVariables<Name>>>
): Promise<GraphQLOutcome<QueryResult<Name>>> {
  const session = useSession()
  const { epoch } = session
  const signals = [signal ?? [], timeout ? AbortSignal.timeout(timeout) : []].flat()
  const outcome = await session.load(snapshot(session.nuxtApp, 'query', name, variables, headers), cache, false, signals.length > 1 ? AbortSignal.any(signals) : signals[0])
  const { data, error } = epoch === session.epoch ? outcome : cleared()
  return { data: clone(data) as QueryResult<Name> | undefined, error }
}
