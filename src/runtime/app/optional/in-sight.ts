import type { ComponentInternalInstance } from 'vue'
import { onScopeDispose, watch } from 'vue'
import { useIsActive } from '../framework/keep-alive'

export interface Deferred {
  /** Runs the action now, or once the tab and the component are back in sight. */
  request: () => void
  cancel: () => void
}

export function whenInSight(instance: ComponentInternalInstance | null, action: () => void): Deferred {
  const isActive = useIsActive(instance)
  let isDue = false

  function runIfDue(): void {
    if (!isDue || document.hidden || !isActive.value) return
    isDue = false
    action()
  }
  watch(isActive, runIfDue)
  listen(document, 'visibilitychange', runIfDue)

  return {
    request() {
      isDue = true
      runIfDue()
    },
    cancel: () => isDue = false,
  }
}

/** Until the current scope ends. */
export function listen(target: EventTarget, type: string, listener: (event: Event) => void): void {
  target.addEventListener(type, listener)
  onScopeDispose(() => target.removeEventListener(type, listener))
}
