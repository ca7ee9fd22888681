import type { Ref } from 'vue'
import { computed, shallowRef, toValue } from 'vue'
import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { KeyedCall } from '../cache/key'
import type { Observer } from '../cache/observer'
import type { Session } from '../cache/session'
import type { Load } from '../optional/parts'
import { loadPart, parts } from '../optional/parts'
import { createResultRefs } from './query-result'
import type { AnyOptions, ExecuteOptions, GraphQLQuery, RefreshCause } from './query-types'

export interface QueryState {
  query: GraphQLQuery<unknown>
  observer: Observer
  /** Shows a result that the server has rendered. `shaped` is what its `transform` made of it. */
  hydrate: (rendered: Outcome, shaped?: { value: unknown }) => Promise<void> | void
  /** Without `force`, the cache may answer. */
  run: (options?: ExecuteOptions, force?: boolean) => Promise<void>
  cancel: () => void
}

/** What the server's and the browser's halves of `useGraphQLQuery` work with. */
export interface QuerySetup {
  session: Session
  call: Readonly<Ref<KeyedCall>>
  options: AnyOptions
  state: QueryState
  shapedId: string | undefined
}

/** How one call of `useGraphQLQuery` fetches, and follows the cache. When it fetches is the composable's matter. */
export function createQueryState(session: Session, call: Readonly<Ref<KeyedCall>>, options: AnyOptions): QueryState {
  const { store, slots, nuxtApp } = session
  const { getCachedData, middleware, cache } = options
  const result = createResultRefs(options)
  const pending = shallowRef(false)

  let controller: AbortController | undefined
  let running: Promise<void> | undefined
  /** The cache's data as of the last look, to tell whether it has changed. */
  let seen: unknown
  /** Whether `getCachedData` has answered with a value of the app's own, which the cache must not replace. */
  let showsForeign = false

  function observe(key: string): void {
    observer.keys = [key]
    seen = store.read(key)
  }

  /** As with `useAsyncData`, `getCachedData` finds in the payload what its query has shown. */
  function offerToGetCachedData(value: unknown): void {
    const [key] = observer.keys
    if (import.meta.client && getCachedData && key && !result.error.value) slots.set(key, value)
  }

  async function fetchAndShow(own: AbortController, cause: RefreshCause, force?: boolean): Promise<void> {
    const current = call.value
    const { key } = current
    const cached = getCachedData?.(key, nuxtApp, { cause })
    const identify = cached !== undefined && (parts.cachedData ?? await loadPart('cachedData'))
    const throughMiddleware = middleware && (parts.middleware ?? await loadPart('middleware'))
    if (controller !== own) return

    const kind = identify && identify(session, key, cached)
    showsForeign = kind === 'foreign'
    if (showsForeign) {
      observe(key)
      return result.set(cached)
    }

    let hasLoaded = false
    let loaded = store.read(key)
    const load: Load = async (how) => {
      hasLoaded = true
      // A value from the payload may have the shape of another call, so the entry's own result is shaped anew.
      const loading = kind === 'entry' && !how.force
        ? store.entry(key)
        : session.load(current, { cache, force, signal: own.signal, ...how })
      observe(key)
      const { error } = await loading
      loaded = store.read(key)
      return { data: loaded, error }
    }

    const outcome = await (throughMiddleware ? throughMiddleware(middleware, load, own.signal) : load({}))
    if (controller !== own) return
    seen = loaded
    await result.show(outcome)
    if (controller !== own) return
    offerToGetCachedData(kind === 'entry' ? cached : result.data.value)
    // Newer data may have come during a slow `transform` or middleware.
    if (import.meta.client && hasLoaded) await observer.onChange!()
  }

  async function attempt(own: AbortController, execute: ExecuteOptions, force?: boolean): Promise<void> {
    const { signal, cause = 'refresh:manual', timeout = options.timeout } = execute
    const timer = timeout && setTimeout(() => own.abort(`No reply came within ${timeout} ms.`), timeout)
    signal?.addEventListener('abort', () => {
      if (controller === own) cancel()
    })

    try {
      await fetchAndShow(own, cause, force)
    }
    catch (fault) {
      // `getCachedData` has thrown, or the code for an option could not be loaded.
      if (controller === own) result.show(networkFailure(fault))
    }
    clearTimeout(timer)
    // Whoever waits for a superseded fetch wants the newer one.
    if (controller !== own) return running
    settle()
  }

  async function run(execute: ExecuteOptions = {}, force?: boolean): Promise<void> {
    if (toValue(options.enabled) === false || execute.signal?.aborted) return
    const defers = (execute.dedupe ?? options.dedupe) === 'defer'
    if (running && defers && observer.keys[0] === call.value.key) return running

    controller?.abort()
    controller = new AbortController()
    pending.value = true
    running = attempt(controller, execute, force)
    return running
  }

  function settle(): void {
    controller = undefined
    running = undefined
    pending.value = false
  }

  function cancel(): void {
    controller?.abort()
    settle()
  }

  function clear(): void {
    cancel()
    result.reset()
    offerToGetCachedData(undefined)
    observer.keys = []
  }

  const observer: Observer = {
    keys: [],
    async onChange(repliedKey) {
      const [key] = observer.keys
      // A fetch shows its own reply, after the middleware.
      if (!key || showsForeign || (repliedKey === key && running)) return
      const data = store.read(key)
      const { error } = store.entries.get(key) ?? {}
      const hasNewError = repliedKey === key && error !== result.error.value
      if (data === seen && !hasNewError) return
      seen = data
      await result.show({ data, error })
      offerToGetCachedData(result.data.value)
    },
    refetch: () => run({ cause: 'refresh:hook' }, true),
    onEmptied() {
      seen = undefined
      // As with `useAsyncData`, a query goes on waiting for its first result.
      if (!result.hasResult.value) return
      cancel()
      result.reset()
    },
    reset() {
      const hasRun = observer.keys.length > 0 || pending.value
      clear()
      if (hasRun) run({ cause: 'initial' })
    },
  }

  const hydrate: QueryState['hydrate'] = (rendered, shaped) => {
    observer.keys = [call.value.key]
    seen = rendered.data
    if (!shaped) return result.show(rendered)
    result.set(shaped.value, rendered.error)
    offerToGetCachedData(shaped.value)
  }

  const status = computed(() => {
    if (pending.value) return 'pending'
    if (result.error.value) return 'error'
    return result.hasResult.value ? 'success' : 'idle'
  })
  const refresh = (execute?: ExecuteOptions): Promise<void> => run(execute, true)
  const query = { data: result.data, error: result.error, pending, status, refresh, execute: refresh, clear }
  return { query, observer, hydrate, run, cancel }
}
