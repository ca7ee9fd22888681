// The hooks `graphql:response` and `graphql:error`.
import type { NuxtApp } from '#app'
import type { GraphQLOutcome, GraphQLRequestError, Outcome } from '../../shared/error'
import type { Call } from '../../shared/wire'
import { listenersOf } from '../framework/instance'
import type { Renewals } from '../transport/renewals'
import { awaitRenewal, renewalsOf } from '../transport/renewals'
import type { RequestOptions } from '../transport/request'
import { attempt, isUnwanted, runSafely } from '../transport/request'
import type { Parts } from './parts'
import { parts } from './parts'

export interface GraphQLErrorHookContext extends Readonly<Call> {
  error: GraphQLRequestError
  /**
   * Sends the call once more, after `refresh` has finished. Calls that fail together share one run of it.
   * If it rejects, each call keeps its error. So does a mutation of which some field has run.
   */
  retry: (refresh?: () => unknown) => void
}

export interface GraphQLResponseHookContext extends Readonly<GraphQLOutcome & Pick<Call, 'name' | 'variables'>> {
  readonly type: 'query' | 'mutation'
  /** Milliseconds since `graphql:request`. */
  readonly duration: number
  /** Whether nobody waits for the reply any more. There is then neither `data` nor `error`. */
  readonly aborted: boolean
}

export const outcomeHooks: Parts['outcomeHooks'] = async (nuxtApp, call, options) => {
  const renewalsBefore = { ...renewalsOf(nuxtApp) }
  const outcome = await exchange(nuxtApp, call, options)
  if (!outcome.error || isUnwanted(options)) return outcome
  const mayRetry = await reportError(nuxtApp, call, outcome.error, renewalsBefore)
  const wouldWriteTwice = call.type === 'mutation' && hasRunInPart(outcome)
  return mayRetry && !wouldWriteTwice ? exchange(nuxtApp, call, options) : outcome
}

/** Whether a root field has answered, though an error below it may have made it null. */
function hasRunInPart({ data, error }: Outcome): boolean {
  const hasAnswer = Object.entries(data ?? {}).some(([key, value]) => key !== '__typename' && value !== null)
  return hasAnswer || error!.errors.some(({ path = [], extensions }) => path.length > 1 || extensions?.written)
}

/** Sends a query or a mutation once, between `graphql:request` and `graphql:response`. Never rejects. */
export async function exchange(nuxtApp: NuxtApp, call: Call, options: RequestOptions): Promise<Outcome> {
  const { name, type, variables } = call
  const started = performance.now()
  // A plugin that starts listening meanwhile has not heard of the request, and would miscount.
  const earlier = new Set(listenersOf(nuxtApp, 'graphql:response'))
  const outcome = await attempt(nuxtApp, call, options)

  const aborted = !!isUnwanted(options)
  const { data, error, extensions }: Outcome = aborted ? {} : outcome
  const response = { name, type, variables, data, error, extensions, aborted, duration: performance.now() - started }
  for (const listener of listenersOf(nuxtApp, 'graphql:response').filter(each => earlier.has(each))) {
    await runSafely(() => nuxtApp.runWithContext(() => listener(response)))
  }
  return outcome
}

/** Calls `graphql:error`, and says whether to send the call again. */
export async function reportError(
  nuxtApp: NuxtApp,
  call: Call,
  error: GraphQLRequestError,
  renewalsBefore: Renewals,
): Promise<boolean> {
  let mayRetry: Promise<boolean> | boolean = false
  function retry(refresh?: () => unknown): void {
    mayRetry = awaitRenewal(nuxtApp, renewalsBefore, refresh)
  }
  await runSafely(() => nuxtApp.callHook('graphql:error', { ...call, error, retry }))
  return mayRetry
}

parts.outcomeHooks = outcomeHooks
