import type { GraphQLOutcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import { snapshot } from '../cache/calls'
import { cleared } from '../cache/clear'
import { clone } from '../cache/key'
import type { LoadOptions } from '../cache/load'
import type { Session } from '../cache/session'
import type { FetchOptions } from './query-types'

export type OneOffOptions = FetchOptions & { signal?: AbortSignal }

/** A query's result as a plain value, for a caller that is no part of the page. Never rejects. */
export async function fetchOnce(
  session: Session,
  name: string,
  variables: unknown,
  options: OneOffOptions,
  how: Pick<LoadOptions, 'force' | 'waits' | 'isPrefetch'> = {},
): Promise<GraphQLOutcome> {
  const { nuxtApp, store, load } = session
  const { epoch } = store
  // SSR shares results within a render. The browser would ask again, and so see what a mutation has done.
  const force = how.force || session.hasMutated
  try {
    const call = snapshot(nuxtApp, 'query', name, variables, options)
    const outcome = await load(call, { ...how, force, cache: options.cache, isOneOff: true, signal: signalOf(options) })
    const { data, error, extensions } = epoch === store.epoch ? outcome : cleared()
    return { data: clone(data), error, extensions: clone(extensions) }
  }
  catch (cause) {
    // The variables cannot be sent.
    return { data: undefined, error: networkFailure(cause).error }
  }
}

export function signalOf({ signal, timeout }: OneOffOptions): AbortSignal | undefined {
  if (!timeout) return signal
  const deadline = AbortSignal.timeout(timeout)
  return signal ? AbortSignal.any([signal, deadline]) : deadline
}
