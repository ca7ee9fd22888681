import type { Ref } from 'vue'
import { computed, onScopeDispose, shallowRef } from 'vue'
import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome, GraphQLRequestError, Outcome } from '../../shared/error'
import type { HeaderMap, Variables } from '../../shared/wire'
import type { AnyMutationOptions, InputBeside, MutationOptionsWith } from '../cache/mutate'
import { runMutation } from '../cache/mutate'
import type { Observer } from '../cache/observer'
import { useSession } from '../cache/session'
import { logUnreadErrors } from '../dev/unread'
import type { MutationName, MutationResult } from '#graphql/registry'

export interface GraphQLMutation<Result, Variables> {
  /** Never rejects. */
  mutate: (...args: VariablesThen<Variables, [headers?: HeaderMap]>) => Promise<GraphQLOutcome<Result>>
  /** Of the latest call. */
  data: Ref<Result | undefined>
  error: Ref<GraphQLRequestError | undefined>
  /** Whether any call is under way. */
  pending: Readonly<Ref<boolean>>
}

export function useGraphQLMutation<
  Name extends MutationName,
  Optimistic = unknown,
  OnSuccess = unknown,
  OnError = unknown,
>(
  name: Name,
  options?: MutationOptionsWith<Name, Optimistic, OnSuccess, OnError>,
): GraphQLMutation<MutationResult<Name>, InputBeside<Name, Optimistic, OnSuccess, OnError>>
export function useGraphQLMutation(
  name: string,
  options: AnyMutationOptions = {},
): GraphQLMutation<unknown, Variables> {
  const session = useSession()
  const { store } = session
  const data = shallowRef<unknown>()
  const error = shallowRef<GraphQLRequestError>()
  const running = shallowRef(0)
  let callCount = 0

  function show(outcome: Outcome = {}): void {
    data.value = outcome.data
    error.value = outcome.error
  }
  const observer: Observer = { keys: [], reset: show }
  store.observers.add(observer)
  onScopeDispose(() => store.observers.delete(observer), true)

  function mutate(variables?: unknown, headers?: HeaderMap): Promise<GraphQLOutcome> {
    const callNumber = ++callCount
    running.value++
    error.value = undefined
    return runMutation(session, name, variables, options, headers, (outcome) => {
      running.value--
      if (outcome && callNumber === callCount) show(outcome)
    })
  }

  const mutation = { mutate, data, error, pending: computed(() => running.value > 0) }
  return import.meta.dev ? logUnreadErrors(name, mutation) : mutation
}
