// One run of a mutation: its guess, its request, the refresh of queries, and the app's callbacks.
import { toValue } from 'vue'
import type { GraphQLOutcome, GraphQLRequestError, Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import { markAsRead } from '../../shared/unread'
import type { Call, HeaderMap, Variables } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import { reportCacheUse } from '../dev/mistakes'
import { logUnreadOutcome } from '../dev/unread'
import { withPart } from '../optional/parts'
import { request, runSafely } from '../transport/request'
import type { GraphQLCacheAccess } from './access'
import type { ReactiveHeaders } from './calls'
import { cleared } from './clear'
import { queriesNamed } from './key'
import type { Session } from './session'
import { plainVariables } from './variables'
import type { MutationInput, MutationName, MutationResult, MutationVariables, QueryName } from '#graphql/registry'

export interface GraphQLMutationOptions<Result, Variables> {
  headers?: ReactiveHeaders
  /** Queries to refresh besides those that select a type of the result. With false, none is refreshed. */
  invalidates?: QueryName[] | false
  /** Writes what the mutation is expected to do. It runs again when the data under it changes, so keep it pure. */
  optimistic?: (cache: GraphQLCacheAccess, variables: Variables) => void
  /** After a result with no errors. `mutate` waits for it. */
  onSuccess?: (data: Result, variables: Variables) => unknown
  /** After any error, once optimistic writes are rolled back. */
  onError?: (error: GraphQLRequestError, variables: Variables) => unknown
}

/** A mutation's options, from which the types of its callbacks are inferred. */
export type MutationOptionsWith<Name extends MutationName, Optimistic, OnSuccess, OnError>
  = GraphQLMutationOptions<MutationResult<Name>, MutationVariables<Name>>
    & { optimistic?: Optimistic, onSuccess?: OnSuccess, onError?: OnError }

type TakesVariables<Callback> = Callback extends (first: never) => unknown
  ? false
  : Callback extends (...args: never) => unknown ? true : false

/** Callbacks get the variables as they were given. So if one takes them, a list must be a list. */
export type InputBeside<Name extends MutationName, Optimistic, OnSuccess, OnError>
  = true extends TakesVariables<Optimistic> | TakesVariables<OnSuccess> | TakesVariables<OnError>
    ? MutationVariables<Name>
    : MutationInput<Name>

export type AnyMutationOptions = GraphQLMutationOptions<unknown, Variables>

/** Never rejects. `onEnd` runs once, before the app's callbacks. It gets no outcome if the user has changed since. */
export async function runMutation(
  session: Session,
  name: string,
  given: unknown,
  { headers, invalidates = [], optimistic, onSuccess, onError }: AnyMutationOptions,
  extraHeaders?: HeaderMap,
  onEnd?: (outcome?: Outcome) => void,
): Promise<GraphQLOutcome> {
  const { nuxtApp, store } = session
  const { epoch } = store
  const isOrphaned = (): boolean => epoch !== store.epoch
  const runCallback = (callback: () => unknown): Promise<void> => runSafely(() => nuxtApp.runWithContext(callback))

  async function send(variables: Variables): Promise<Outcome> {
    const call: Call = { name, type: 'mutation', variables, headers: mergeHeaders(toValue(headers), extraHeaders) }
    if (import.meta.dev && invalidates) invalidates.forEach(query => reportCacheUse(query))
    let settleGuess: ((keep: boolean) => void) | undefined
    let hasAnswered = false
    if (optimistic) {
      withPart('optimistic', (addLayer) => {
        if (hasAnswered || isOrphaned()) return
        settleGuess = addLayer(nuxtApp, store, cache => runCallback(() => optimistic(cache, variables)))
      })
    }

    const outcome = await request(nuxtApp, call, { isOrphaned })
    const { data, error, types } = outcome
    hasAnswered = true
    store.mutations++
    if (isOrphaned()) {
      onEnd?.()
      return cleared()
    }

    settleGuess?.(!error)
    if (invalidates && mayHaveWritten(outcome)) store.invalidate({ ...queriesNamed(invalidates), types })
    onEnd?.(outcome)
    if (import.meta.dev && onError) markAsRead(error)
    await runCallback(() => error ? onError?.(error, variables) : onSuccess?.(data, variables))
    return outcome
  }

  let outcome: Outcome
  try {
    outcome = await send(plainVariables(given))
  }
  catch (cause) {
    // The variables or the headers cannot be read.
    outcome = networkFailure(cause)
    onEnd?.(outcome)
  }
  const { data, error, extensions } = outcome
  return import.meta.dev ? logUnreadOutcome(nuxtApp, name, { data, error, extensions }) : { data, error, extensions }
}

/** A mutation that ran may have written something, even if a field of it failed. */
function mayHaveWritten({ types, error }: Outcome): boolean {
  return !!types && (error?.status ?? 200) < 400
}
