import { effectScope, getCurrentInstance, onMounted, onScopeDispose, toValue, watch } from 'vue'
import { isHydratingHere, mimicServerPrefetch, owningComponent } from '../framework/instance'
import { renderedResult, renderedShaped } from '../framework/payload'
import { withPart } from '../optional/parts'
import type { QuerySetup } from './query-state'

/** Hydrates or fetches a query, and keeps it current while its scope lives. Gives what navigation waits for. */
export function startInBrowser(setup: QuerySetup): Promise<void> | void {
  const { session: { store }, options, state: { observer, cancel } } = setup
  const first = showFirstResult(setup)

  store.observers.add(observer)
  if (getCurrentInstance()) {
    observer.isMounting = true
    onMounted(() => observer.isMounting = false)
  }
  onScopeDispose(() => {
    store.observers.delete(observer)
    cancel()
  }, true)
  followSources(setup)
  startTriggers(setup)

  if (!options.lazy) return first
}

function showFirstResult(setup: QuerySetup): Promise<void> | void {
  const { session, call, options, state, shapedId } = setup
  const { nuxtApp } = session
  const { server = true, immediate = true } = options
  if (!immediate) return
  if (server) mimicServerPrefetch()

  const start = (): Promise<void> => state.run({ cause: 'initial' })
  if (!isHydratingHere(nuxtApp)) return start()
  const isInComponent = !!getCurrentInstance()
  // The server rendered the idle state, and the first render here must match it.
  if (!server && isInComponent) return void onMounted(start)

  const { key } = call.value
  const rendered = server && toValue(options.enabled) !== false && renderedResult(nuxtApp, key)
  if (!rendered) return start()

  if (isInComponent) onMounted(() => catchUp(setup, key))
  session.persist(key, options.cache)
  return state.hydrate(rendered, shapedId ? renderedShaped(nuxtApp, shapedId) : undefined)
}

/** A component that hydrates late may have missed changes to the cache. */
function catchUp({ session: { nuxtApp, store }, state: { observer, run } }: QuerySetup, key: string): void {
  const rendered = renderedResult(nuxtApp, key)
  // Its variables may have changed since its `setup`, or the cache been cleared.
  if (!rendered || observer.keys[0] !== key) return
  const { status } = store.entry(key)
  if (status === 'stale' || status === 'expired') run({ cause: 'initial' })
  // On a page with more results than the cache holds, this one has had to make room.
  else if (status === 'empty') store.receive(key, rendered)
  else observer.onChange!()
}

function followSources({ call, options, state: { observer, run, cancel } }: QuerySetup): void {
  const { immediate = true } = options
  const isEnabled = (): boolean => toValue(options.enabled) !== false

  watch([() => call.value.key, isEnabled], () => {
    if (!isEnabled()) cancel()
    // To `useAsyncData` too, a new key is a new query.
    else if (immediate || observer.keys.length) run({ cause: 'initial', dedupe: 'cancel' })
  })
  if (options.watch) watch(options.watch, () => run({ cause: 'watch' }, true))
}

function startTriggers(setup: QuerySetup): void {
  const instance = owningComponent()
  for (const option of ['pollInterval', 'refetchOn'] as const) {
    if (!setup.options[option]) continue
    const scope = effectScope()
    withPart(option, start => scope.active && scope.run(() => start(setup, instance)))
  }
}
