import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome } from '../../shared/error'
import { useSession } from '../cache/session'
import type { ReactiveVariables } from '../cache/variables'
import { logUnreadOutcome } from '../dev/unread'
import type { OneOffOptions } from './one-off'
import { fetchOnce } from './one-off'
import type { QueryName, QueryResult, QueryInput } from '#graphql/registry'

/** Fetches a query once, for event handlers and route middleware. It shares the cache, and never rejects. */
export function fetchGraphQLQuery<Name extends QueryName>(
  name: Name,
  ...args: VariablesThen<QueryInput<Name>, [options?: OneOffOptions], ReactiveVariables<QueryInput<Name>>>
): Promise<GraphQLOutcome<QueryResult<Name>>>
export async function fetchGraphQLQuery(name: string, variables?: unknown, options = {}): Promise<GraphQLOutcome> {
  const session = useSession()
  const outcome = await fetchOnce(session, name, variables, options)
  return import.meta.dev ? logUnreadOutcome(session.nuxtApp, name, outcome) : outcome
}
