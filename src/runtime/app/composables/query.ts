import { computed, getCurrentInstance, onMounted, onScopeDispose, onServerPrefetch, toValue, useId, watch, watchEffect } from 'vue'
import type { VariablesThen } from '../../shared/arguments'
import type { Outcome } from '../../shared/error'
import type { ReactiveVariables } from '../cache/calls'
import { snapshot } from '../cache/calls'
import { useSession } from '../cache/session'
import type { AnyOptions } from './query-state'
import { createQueryState } from './query-state'
import type { Awaitable, GraphQLQuery, GraphQLQueryOptions, KeysOf, Picked } from './query-types'
import type { QueryName, QueryResult, QueryVariables } from '#graphql/registry'

/** A query as reactive state. It runs in process during SSR, and follows its variables and the cache in the browser. */
export function useGraphQLQuery<Name extends QueryName, Data = QueryResult<Name>, Keys extends KeysOf<Data> = KeysOf<Data>, Default = undefined>(
  name: Name,
  ...args: VariablesThen<QueryVariables<Name>, [options?: GraphQLQueryOptions<QueryResult<Name>, Data, Keys, Default>], ReactiveVariables<QueryVariables<Name>>>
): Awaitable<GraphQLQuery<Picked<Data, Keys> | OrSame<Default, Picked<Data, Keys>>>> {
  return useQuery(name, args[0], args[1] as never) as never
}

/** `default: () => []` is a `never[]`, which would make the union awkward to use. */
type OrSame<Default, Data> = Default extends Data ? never : Default

export function useQuery(name: string, variables: unknown, options: AnyOptions = {}): Awaitable<GraphQLQuery<unknown>> {
  const { server = true, immediate = true } = options
  const session = useSession()
  const { nuxtApp } = session
  const { data: payload, serverRendered } = nuxtApp.payload
  const instance = getCurrentInstance()
  const call = computed(() => snapshot(nuxtApp, 'query', name, variables, options.headers))
  const { state, view, set, show, run, cancel } = createQueryState(session, call, options)
  const isEnabled = (): boolean => toValue(options.enabled) !== false
  const start = (): Promise<void> => run({ cause: 'initial' })

  // Such a value may be slow or random to make, so hydration takes it from the payload.
  const viewKey = instance && (options.transform || options.middleware || options.getCachedData) && `graphql-view:${useId()}`
  let first: Promise<void> | void = undefined

  if (import.meta.server) {
    const serialize = (): void => {
      if (options.serialize === false || state.status.value === 'idle') return
      const { data, types } = session.entry(call.value.key)
      payload[call.value.key] = { data, types, error: state.error.value }
      if (viewKey) payload[viewKey] = [state.data.value]
    }
    const { refresh } = state
    state.refresh = state.execute = execute => refresh(execute).then(serialize)
    if (server && immediate) {
      const prefetch = first = start().then(serialize)
      if (instance) onServerPrefetch(() => prefetch)
      else nuxtApp.hook('app:created', () => prefetch)
    }
  }
  else {
    // `useId` counts differently in a component with a prefetch hook, so both sides need one.
    if (instance && server && immediate) (instance as { sp?: unknown[] }).sp ||= []
    const { key } = call.value
    const isHydrating = instance ? instance.vnode.el : nuxtApp.isHydrating && serverRendered
    const rendered = isHydrating && server && isEnabled() && immediate && payload[key] as Outcome | undefined

    if (rendered) {
      const shaped = viewKey && payload[viewKey] as [unknown] | undefined
      view.keys = [key]
      first = shaped ? set(shaped[0], rendered.error) : show(rendered)
      session.keep(key, options.cache)
    }
    // The server rendered the idle state, and the first render here must match it.
    const isDeferred = instance && isHydrating && !server
    if (immediate && !rendered && !isDeferred) first = start()

    session.views.add(view)
    if (instance) {
      view.isNew = true
      onMounted(() => {
        view.isNew = false
        if (!immediate || !isHydrating) return
        // A component that hydrates late may have missed changes to the cache.
        const entry = session.entry(key)
        if (isDeferred || (rendered && session.isTouched && !entry.time)) start()
        else if (rendered && session.read(key) !== rendered.data) view.sync!(key)
      })
    }
    onScopeDispose(() => {
      session.views.delete(view)
      cancel()
    }, true)

    watch([() => call.value.key, isEnabled], () => isEnabled() ? (immediate || view.keys.length) && run({ cause: 'watch', dedupe: 'cancel' }) : cancel())
    if (options.watch) watch(options.watch, () => run({ cause: 'watch' }, true))
    if (options.pollInterval) watchEffect(onCleanup => onCleanup(poll(toValue(options.pollInterval), () => view.keys.length && state.refresh({ dedupe: 'defer' }))))
  }

  return Object.assign(Promise.resolve(import.meta.client && options.lazy ? undefined : first).then(() => state), state)
}

/** Ticks while the tab is visible, and at once on its return if a tick was missed. */
function poll(interval: number | undefined, tick: () => void): () => void {
  let isDue = false
  const check = (): void => {
    if (!isDue || document.hidden) return
    isDue = false
    tick()
  }
  const timer = interval && setInterval(() => {
    isDue = true
    check()
  }, interval)
  document.addEventListener('visibilitychange', check)
  return () => {
    clearInterval(timer)
    document.removeEventListener('visibilitychange', check)
  }
}
