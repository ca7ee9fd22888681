import { computed, getCurrentInstance, useId } from 'vue'
import type { VariablesThen } from '../../shared/arguments'
import { snapshot } from '../cache/calls'
import { useSession } from '../cache/session'
import type { ReactiveVariables } from '../cache/variables'
import { logUnreadErrors } from '../dev/unread'
import { startInBrowser } from './query-browser'
import { startOnServer } from './query-server'
import { createQueryState } from './query-state'
import type {
  AnyOptions,
  Awaitable,
  GraphQLQuery,
  GraphQLQueryOptions,
  KeysOf,
  OrSame,
  Picked,
  VariablesIf,
  WatchOptions,
} from './query-types'
import type { QueryName, QueryResult, QueryInput } from '#graphql/registry'

/** A query as reactive state. It runs in process during SSR, and follows its variables and the cache in the browser. */
export function useGraphQLQuery<
  Name extends QueryName,
  Data = QueryResult<Name>,
  Keys extends KeysOf<Data> = KeysOf<Data>,
  Default = undefined,
  Enabled extends WatchOptions['enabled'] = undefined,
>(
  name: Name,
  ...args: VariablesThen<
    QueryInput<Name>,
    [options?: GraphQLQueryOptions<QueryResult<Name>, Data, Keys, Default> & { enabled?: Enabled }],
    ReactiveVariables<VariablesIf<Enabled, QueryInput<Name>>>
  >
): Awaitable<GraphQLQuery<Picked<Data, Keys> | OrSame<Default, Picked<Data, Keys>>>>
export function useGraphQLQuery(name: string, variables?: unknown, options?: object): Awaitable<GraphQLQuery<unknown>> {
  const [query, first] = startQuery(name, variables, options)
  return awaitable(import.meta.dev ? logUnreadErrors(name, query) : query, first)
}

/** Gives the query, and what navigation waits for. */
export function startQuery(
  name: string,
  variables: unknown,
  options: AnyOptions = {},
): [GraphQLQuery<unknown>, unknown] {
  const session = useSession()
  const call = computed(() => snapshot(session.nuxtApp, 'query', name, variables, options))
  const state = createQueryState(session, call, options)
  const setup = { session, call, options, state, shapedId: useShapedId(options) }
  return [state.query, import.meta.server ? startOnServer(setup) : startInBrowser(setup)]
}

export function awaitable<State>(state: State, ready: unknown): Awaitable<State> {
  return Object.assign(Promise.resolve(ready).then(() => state), state)
}

/** Shaped data may be slow or random to make, so hydration takes it from the payload, by this id. */
function useShapedId({ transform, middleware, getCachedData }: AnyOptions): string | undefined {
  const isShaped = transform || middleware || getCachedData
  return isShaped && getCurrentInstance() ? useId() : undefined
}
