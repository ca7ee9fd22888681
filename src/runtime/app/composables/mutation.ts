import type { Ref } from 'vue'
import { computed, onScopeDispose, shallowRef, toValue } from 'vue'
import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome, GraphQLRequestError } from '../../shared/error'
import type { HeaderMap } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import type { GraphQLCacheAccess } from '../cache/access'
import { byName } from '../cache/access'
import type { ReactiveHeaders } from '../cache/calls'
import { plainVariables } from '../cache/calls'
import { keyPrefix } from '../cache/key'
import { useSession } from '../cache/session'
import type { View } from '../cache/store'
import { cleared } from '../cache/store'
import { request } from '../transport/request'
import type { MutationName, MutationResult, MutationVariables, QueryName } from '#graphql/registry'

export interface GraphQLMutationOptions<Result, Variables> {
  headers?: ReactiveHeaders
  /** Queries to refresh besides those that select a type of the result. With false, none is refreshed. */
  invalidates?: QueryName[] | false
  /** Writes what the mutation is expected to do. It runs again whenever the data under it changes, so keep it pure. */
  optimistic?: (cache: GraphQLCacheAccess, variables: Variables) => void
  /** After a result with no errors. `mutate` waits for it. */
  onSuccess?: (data: Result, variables: Variables) => unknown
  /** After any error, once optimistic writes are rolled back. */
  onError?: (error: GraphQLRequestError, variables: Variables) => unknown
}

export interface GraphQLMutation<Result, Variables> {
  /** Never rejects. */
  mutate: (...args: VariablesThen<Variables, [headers?: HeaderMap]>) => Promise<GraphQLOutcome<Result>>
  /** Of the latest call. */
  data: Ref<Result | undefined>
  error: Ref<GraphQLRequestError | undefined>
  /** Whether any call is under way. */
  pending: Readonly<Ref<boolean>>
}

export function useGraphQLMutation<Name extends MutationName>(
  name: Name,
  { headers, invalidates = [], optimistic, onSuccess, onError }: GraphQLMutationOptions<MutationResult<Name>, MutationVariables<Name>> = {},
): GraphQLMutation<MutationResult<Name>, MutationVariables<Name>> {
  const session = useSession()
  const { nuxtApp } = session
  const data = shallowRef()
  const error = shallowRef<GraphQLRequestError>()
  const running = shallowRef(0)
  let latest = 0

  const view: View = { keys: [], reset: () => data.value = error.value = undefined }
  session.views.add(view)
  onScopeDispose(() => session.views.delete(view), true)

  // A fault in a callback must not make `mutate` reject, nor look like the server's.
  const guarded = async (callback: () => unknown): Promise<unknown> => (async () => nuxtApp.runWithContext(callback))().catch(console.error)

  async function mutate(given?: unknown, extraHeaders?: HeaderMap): Promise<GraphQLOutcome> {
    const variables = plainVariables(given) as MutationVariables<Name>
    const { epoch } = session
    const isOrphaned = (): boolean => epoch !== session.epoch
    const turn = ++latest
    running.value++
    error.value = undefined

    const settle = optimistic && session.addLayer(access => guarded(() => optimistic(byName(nuxtApp, access), variables)))
    const reply = await request(nuxtApp, { name, type: 'mutation', variables, headers: mergeHeaders(toValue(headers), extraHeaders) }, { isOrphaned })
    const { data: result, error: failure, types } = isOrphaned() ? cleared() : reply
    running.value--

    if (!isOrphaned()) {
      settle?.(!failure)
      // A mutation that ran may have written something, even if a field of it failed.
      if (invalidates && types && (failure?.status ?? 200) < 400) session.invalidate(invalidates.map(query => keyPrefix(query)), types)
      if (turn === latest) [data.value, error.value] = [result, failure]
      await guarded(() => failure ? onError?.(failure, variables) : onSuccess?.(result as MutationResult<Name>, variables))
    }
    return { data: result, error: failure }
  }

  return { mutate: mutate as never, data, error, pending: computed(() => running.value > 0) }
}
