import type { Ref } from 'vue'
import { computed, ref, shallowRef, toValue, unref } from 'vue'
import type { Outcome } from '../../shared/error'
import { GraphQLRequestError, networkFailure } from '../../shared/error'
import type { KeyedCall } from '../cache/key'
import { clone } from '../cache/key'
import type { Session } from '../cache/session'
import type { View } from '../cache/store'
import type { ExecuteOptions, GraphQLQuery, GraphQLQueryOptions } from './query-types'

export type AnyOptions = GraphQLQueryOptions<unknown, unknown, never[], unknown>

export interface QueryState {
  state: GraphQLQuery<unknown>
  view: View
  /** Shows data that is already shaped. */
  set: (data: unknown, error?: GraphQLRequestError) => void
  /** Shapes an outcome, and shows it. */
  show: (outcome: Outcome) => Promise<void> | void
  /** Without `force`, the cache may answer. */
  run: (options?: ExecuteOptions, force?: boolean) => Promise<void>
  cancel: () => void
}

/** What one call of `useGraphQLQuery` shows, and how it fetches. When it does is the composable's matter. */
export function createQueryState(session: Session, call: Readonly<Ref<KeyedCall>>, options: AnyOptions): QueryState {
  const { transform, pick, middleware = [] } = options
  const fallback = (): unknown => unref(options.default?.())
  const data = (options.deep ? ref : shallowRef)(fallback()) as Ref<unknown>
  const error = shallowRef<GraphQLRequestError>()
  const pending = shallowRef(false)
  const hasResult = shallowRef(false)

  let controller: AbortController | undefined
  let running: Promise<void> | undefined
  let shown: unknown
  let turn = 0

  function set(value: unknown, failure?: GraphQLRequestError): void {
    turn++
    error.value = failure
    hasResult.value = true
    data.value = value
  }

  function show({ data: result, error: failure }: Outcome): Promise<void> | void {
    shown = session.read(view.keys[0]!)
    if (!result) return set(fallback(), failure)
    const own = ++turn
    const finish = (value: unknown): unknown => own === turn
      && set(pick ? Object.fromEntries(pick.map(key => [key, (value as Record<string, unknown>)[key]])) : value, failure)
    const fail = (cause: unknown): unknown => own === turn && set(fallback(), networkFailure(cause).error)
    try {
      const value = transform ? transform(clone(result)) : clone(result)
      if (value instanceof Promise) return value.then(finish).catch(fail) as Promise<void>
      finish(value)
    }
    catch (cause) {
      fail(cause)
    }
  }

  function cancel(): void {
    controller?.abort()
    controller = running = undefined
    pending.value = false
  }

  async function fetch(own: AbortController, { cause = 'refresh:manual', signal, timeout = options.timeout }: ExecuteOptions, force?: boolean): Promise<void> {
    const current = call.value
    const { key } = current
    const cached = options.getCachedData?.(key, session.nuxtApp, { cause })
    const timer = timeout && setTimeout(() => own.abort(`No reply came within ${timeout} ms.`), timeout)
    signal?.addEventListener('abort', () => controller === own && cancel())

    let outcome: Outcome = {}
    async function next(): Promise<unknown> {
      const loading = session.load(current, options.cache, force, own.signal)
      view.keys = [key]
      shown = session.read(key)
      outcome = await loading
      force = true
      if (!outcome.data) throw outcome.error
      return session.read(key)
    }
    try {
      if (cached === undefined) outcome = { data: await middleware.reduceRight<typeof next>((inner, wrap) => () => wrap(() => inner().then(clone), own), next)(), error: outcome.error }
    }
    catch (failure) {
      outcome = { data: failure === outcome.error ? session.read(key) : undefined, ...failure instanceof GraphQLRequestError ? { error: failure } : networkFailure(failure) }
    }
    clearTimeout(timer)

    if (controller === own) await (cached === undefined ? show(middleware.length || !outcome.data ? outcome : { ...outcome, data: session.read(key) }) : set(cached))
    // Whoever waits for a superseded fetch wants the newer one.
    if (controller !== own) return running
    controller = running = undefined
    pending.value = false
  }

  async function run(execute: ExecuteOptions = {}, force?: boolean): Promise<void> {
    if (toValue(options.enabled) === false || execute.signal?.aborted) return
    if (running && view.keys[0] === call.value.key && (execute.dedupe ?? options.dedupe) === 'defer') return running
    controller?.abort()
    pending.value = true
    return running = fetch(controller = new AbortController(), execute, force)
  }

  function clear(): void {
    cancel()
    set(fallback())
    hasResult.value = false
    view.keys = []
  }

  const view: View = {
    keys: [],
    sync(replied) {
      const [key] = view.keys
      // A fetch shows its own reply, after the middleware.
      if (key && (replied === key ? !running : session.read(key) !== shown)) show({ data: session.read(key), error: session.entry(key).error })
    },
    refetch: () => run({ cause: 'refresh:hook' }, true),
    reset() {
      const wasActive = view.keys.length
      clear()
      if (wasActive) run({ cause: 'initial' })
    },
  }

  const refresh = (execute?: ExecuteOptions): Promise<void> => run(execute, true)
  const status = computed(() => pending.value ? 'pending' : error.value ? 'error' : hasResult.value ? 'success' : 'idle')
  return { state: { data, error, pending, status, refresh, execute: refresh, clear }, view, set, show, run, cancel }
}
