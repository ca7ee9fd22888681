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
  const force = how.force || (import.meta.server && store.mutations > 0)
  try {
    const call = snapshot(nuxtApp, 'query', name, variables, options)
    const { cache } = options
    const outcome = await withDeadline(options, signal => load(call, { ...how, force, cache, isOneOff: true, signal }))
    const { data, error, extensions } = epoch === store.epoch ? outcome : cleared()
    return { data: clone(data), error, extensions: clone(extensions) }
  }
  catch (cause) {
    // The variables cannot be sent.
    return { data: undefined, error: networkFailure(cause).error }
  }
}

/** Runs `work` with a signal for both options. Not by `AbortSignal.timeout`, which ignores a test's fake timers. */
export async function withDeadline<Result>(
  { signal, timeout }: OneOffOptions,
  work: (signal?: AbortSignal) => Promise<Result>,
): Promise<Result> {
  if (!timeout) return work(signal)
  const deadline = new AbortController()
  const expire = (): void => deadline.abort(new DOMException(`No reply came within ${timeout} ms.`, 'TimeoutError'))
  const timer = setTimeout(expire, timeout)
  try {
    return await work(signal ? AbortSignal.any([signal, deadline.signal]) : deadline.signal)
  }
  finally {
    clearTimeout(timer)
  }
}
