import { toValue, watch } from 'vue'
import { whenInSight } from './in-sight'
import type { Parts } from './parts'
import { parts } from './parts'

export const pollInterval: Parts['pollInterval'] = ({ options, state: { observer, query } }, instance) => {
  const tick = whenInSight(instance, () => {
    if (observer.keys.length) query.refresh({ dedupe: 'defer' })
  })

  watch(() => toValue(options.pollInterval), (milliseconds, _, onCleanup) => {
    if (!milliseconds) return
    const timer = setInterval(tick.request, milliseconds)
    onCleanup(() => {
      tick.cancel()
      clearInterval(timer)
    })
  }, { immediate: true })
}

parts.pollInterval = pollInterval
