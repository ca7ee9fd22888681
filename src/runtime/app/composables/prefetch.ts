import { snapshot } from '../cache/calls'
import { isOwnAndYounger } from '../cache/entry'
import type { Session } from '../cache/session'
import { logUnreadOutcome } from '../dev/unread'
import type { OneOffOptions } from './one-off'
import { fetchOnce } from './one-off'
import { isStatic } from '#graphql-stitch/host'

/** How long a prefetched result waits for its page. */
const PREFETCH_MS = 30_000

/** Never rejects. */
export async function prefetch(
  session: Session,
  name: string,
  variables: unknown,
  options: OneOffOptions = {},
): Promise<void> {
  const { nuxtApp } = session
  if (import.meta.client) {
    // A static site has no server to ask, and its links prefetch the page's payload.
    if (isStatic) return
    try {
      keepForNextUse(session, snapshot(nuxtApp, 'query', name, variables, options).key)
    }
    catch { /* The variables cannot be sent, which the fetch will say. */ }
  }
  const outcome = await fetchOnce(session, name, variables, options, { isPrefetch: true })
  if (import.meta.dev) logUnreadOutcome(nuxtApp, name, outcome)
}

function keepForNextUse({ store, persist }: Session, key: string): void {
  const entry = store.entry(key)
  const isRepeated = !!entry.takePrefetched

  entry.takePrefetched = ({ cache, force, isPrefetch }) => {
    if (!isPrefetch) entry.takePrefetched = undefined
    // The first `prefetch` finds what an earlier use has left.
    const wantsRequest = force || cache === false || (isPrefetch && !isRepeated)
    if (wantsRequest || entry.flight || !isOwnAndYounger(entry, PREFETCH_MS)) return false
    // `prefetch` did not know where this caller keeps its results.
    persist(key, cache)
    return true
  }
}
