import { isOwnAndYounger } from '../cache/entry'
import { policyOf } from '../cache/policy'
import { listen, whenInSight } from './in-sight'
import type { Parts } from './parts'
import { parts } from './parts'

// A return to the tab fires both `visibilitychange` and `focus`.
const SAME_RETURN_MS = 1000

export const refetchOn: Parts['refetchOn'] = ({ session, options, state: { observer, run } }, instance) => {
  const refetch = whenInSight(instance, () => {
    const [key] = observer.keys
    if (!key) return
    const entry = session.store.entry(key)
    const isCurrent = entry.flight || isOwnAndYounger(entry, policyOf(session.nuxtApp, options.cache).ttl)
    if (!isCurrent) run({ cause: 'refresh:hook' }, true)
  })

  if (options.refetchOn!.includes('focus')) onReturn(refetch.request)
  if (options.refetchOn!.includes('reconnect')) listen(window, 'online', refetch.request)
}

/** The visitor comes back from another tab, or from another window. */
function onReturn(callback: () => void): void {
  let last: Event | undefined
  function hear(event: Event): void {
    const isEcho = !!last && last.type !== event.type && event.timeStamp - last.timeStamp < SAME_RETURN_MS
    if (document.hidden || isEcho) return
    last = event
    callback()
  }
  listen(document, 'visibilitychange', hear)
  listen(window, 'focus', hear)
}

parts.refetchOn = refetchOn
