import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome } from '../../shared/error'
import { useSession } from '../cache/session'
import type { ReactiveVariables } from '../cache/variables'
import { logUnreadOutcome } from '../dev/unread'
import type { OneOffOptions } from './one-off'
import { fetchOnce } from './one-off'
import type { QueryName, QueryResult, QueryVariables } from '#graphql/registry'

/** Fetches a query once, for event handlers and route middleware. It shares the cache, and gives its error as a value. */
export function fetchGraphQLQuery<Name extends QueryName>(
  name: Name,
  ...args: VariablesThen<QueryVariables<Name>, [options?: OneOffOptions], ReactiveVariables<QueryVariables<Name>>>
): Promise<GraphQLOutcome<QueryResult<Name>>>
export async function fetchGraphQLQuery(name: string, variables?: unknown, options = {}): Promise<GraphQLOutcome> {
  const session = useSession()
  const outcome = await fetchOnce(session, name, variables, options)
  return import.meta.dev ? logUnreadOutcome(session.nuxtApp, name, outcome) : outcome
}
