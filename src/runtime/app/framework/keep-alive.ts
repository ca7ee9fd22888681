import type { ComponentInternalInstance, Ref } from 'vue'
import { onActivated, onDeactivated, shallowRef } from 'vue'

/**
 * False while `<KeepAlive>` holds the component out of sight.
 * Vue's hooks take an instance, so this may be called after its `setup`.
 */
export function useIsActive(instance: ComponentInternalInstance | null): Readonly<Ref<boolean>> {
  // A component that is made out of sight gets no hook until its page returns.
  const isActive = shallowRef(!isDeactivated(instance))
  if (instance) {
    onActivated(() => isActive.value = true, instance)
    onDeactivated(() => isActive.value = false, instance)
  }
  return isActive
}

function isDeactivated(instance: ComponentInternalInstance | null): boolean {
  return !!instance && (instance.isDeactivated || isDeactivated(instance.parent))
}
