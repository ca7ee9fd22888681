// What the app's code knows of the insides of Nuxt's app and Vue's components.
import type { ComponentInternalInstance } from 'vue'
import { getCurrentInstance, getCurrentScope } from 'vue'
import type { NuxtApp } from '#app'

type Listener = (context: object) => unknown

export function listenersOf(nuxtApp: NuxtApp, hook: string): readonly Listener[] {
  return (nuxtApp.hooks as unknown as { _hooks: Record<string, Listener[] | undefined> })._hooks[hook] ?? []
}

export function isHydratingApp(nuxtApp: NuxtApp): boolean {
  return !!nuxtApp.isHydrating && !!nuxtApp.payload.serverRendered
}

/** Whether the caller takes over markup from the server. A lazy component may do so long after the app has. */
export function isHydratingHere(nuxtApp: NuxtApp): boolean {
  const instance = getCurrentInstance()
  return instance ? !!instance.vnode.el : isHydratingApp(nuxtApp)
}

/** `useId` counts differently in a component that has a prefetch hook, so the browser must have one too. */
export function mimicServerPrefetch(): void {
  const instance = getCurrentInstance() as { sp?: unknown[] } | null
  if (instance) instance.sp ||= []
}

/** Whether the caller is a component that has yet to mount. */
export function isBeforeMount(): boolean {
  return getCurrentInstance()?.isMounted === false
}

/** The component that the caller ends with. A store has its own scope, and outlives the one that first used it. */
export function owningComponent(): ComponentInternalInstance | null {
  const instance = getCurrentInstance() as (ComponentInternalInstance & { scope: unknown }) | null
  return instance?.scope === getCurrentScope() ? instance : null
}
