import type { Ref } from 'vue'
import { computed, onMounted, onScopeDispose, shallowRef, watch } from 'vue'
import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLRequestError } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { ReactiveHeaders } from '../cache/calls'
import { snapshot } from '../cache/calls'
import { clone, queriesNamed } from '../cache/key'
import type { Observer } from '../cache/observer'
import { useSession } from '../cache/session'
import type { Store } from '../cache/store'
import type { ReactiveVariables } from '../cache/variables'
import { reportCacheUse } from '../dev/mistakes'
import { logUnreadErrors } from '../dev/unread'
import { isBeforeMount, owningComponent } from '../framework/instance'
import { useIsActive } from '../framework/keep-alive'
import type { RetryOptions } from '../transport/stream'
import type { Listener, StreamStatus } from '../transport/streams'
import type { GraphQLCache } from './cache'
import { cacheOf } from './cache'
import type { QueryName, SubscriptionName, SubscriptionResult, SubscriptionInput } from '#graphql/registry'

export interface GraphQLSubscriptionOptions<Result> {
  /** With false, nothing connects until `start`. */
  immediate?: boolean
  headers?: ReactiveHeaders
  /** How a cut connection is tried again. Identical subscriptions share a stream, and the first one's setting. */
  retry?: RetryOptions | false
  /** For every event that has data, where `data` shows only the latest. */
  onData?: (data: Result, cache: GraphQLCache) => unknown
  /** Queries to refresh after each event, and after a reconnection. */
  invalidates?: QueryName[]
}

export interface GraphQLSubscription<Result> {
  data: Ref<Result | undefined>
  error: Ref<GraphQLRequestError | undefined>
  status: Readonly<Ref<StreamStatus>>
  /** Does nothing while the stream is open or connecting. */
  start: () => void
  stop: () => void
}

/** A subscription as reactive state. It connects in the browser alone, and closes with its component. */
export function useGraphQLSubscription<Name extends SubscriptionName>(
  name: Name,
  ...args: VariablesThen<
    SubscriptionInput<Name>,
    [options?: GraphQLSubscriptionOptions<SubscriptionResult<Name>>],
    ReactiveVariables<SubscriptionInput<Name>>
  >
): GraphQLSubscription<SubscriptionResult<Name>>
export function useGraphQLSubscription(
  name: string,
  variables?: unknown,
  options: GraphQLSubscriptionOptions<unknown> = {},
): GraphQLSubscription<unknown> {
  const data = shallowRef<unknown>()
  const error = shallowRef<GraphQLRequestError>()
  const status = shallowRef<StreamStatus>('idle')
  if (import.meta.server) return { data, error, status, start() {}, stop() {} }

  const session = useSession()
  const { nuxtApp, store } = session
  const call = computed(() => snapshot(nuxtApp, 'subscription', name, variables, options))
  const invalidate = createInvalidator(store, options.invalidates)
  if (import.meta.dev) options.invalidates?.forEach(query => reportCacheUse(query))
  let leave: (() => void) | undefined
  /** Tells whether a connection is still the wanted one, once the code for streams has loaded. */
  let connectionCount = 0
  let isWanted = false
  let isDisposed = false

  async function callOnData(result: unknown): Promise<void> {
    await options.onData?.(result, cacheOf(session))
  }

  const listener: Listener = {
    isActive: useIsActive(owningComponent()),
    onStatus(next, failure) {
      if (failure || next === 'open') error.value = failure
      status.value = next
    },
    onResult(outcome, isReplay) {
      const result = clone(outcome.data)
      error.value = outcome.error
      data.value = result
      if (isReplay) return
      if (result) callOnData(result).catch(console.error)
      invalidate()
    },
    onReconnect: invalidate,
  }

  function disconnect(): void {
    connectionCount++
    leave?.()
    leave = undefined
  }

  async function connect(): Promise<void> {
    disconnect()
    const ownNumber = connectionCount
    const isCurrent = (): boolean => ownNumber === connectionCount
    error.value = undefined
    status.value = 'connecting'
    try {
      const { listen } = await import('../transport/streams')
      if (isCurrent()) leave = listen(nuxtApp, { call: call.value, epoch: store.epoch, retry: options.retry }, listener)
    }
    catch (cause) {
      if (isCurrent()) listener.onStatus('error', networkFailure(cause).error)
    }
  }

  function start(): void {
    if (isDisposed || status.value === 'connecting' || status.value === 'open') return
    isWanted = true
    connect()
  }

  function stop(): void {
    isWanted = false
    disconnect()
    status.value = 'closed'
  }

  function reset(): void {
    data.value = undefined
    error.value = undefined
    if (isWanted) connect()
  }

  const observer: Observer = { keys: [], reset }
  if (import.meta.dev) observer.subscription = name
  store.observers.add(observer)
  watch(() => call.value.key, reset)
  onScopeDispose(() => {
    isDisposed = true
    store.observers.delete(observer)
    stop()
  }, true)

  function startIfImmediate(): void {
    if (options.immediate !== false && status.value === 'idle') start()
  }
  // The server rendered `idle`, so a component connects only once it is mounted.
  if (isBeforeMount()) onMounted(startIfImmediate)
  else startIfImmediate()
  const subscription = { data, error, status, start, stop }
  return import.meta.dev ? logUnreadErrors(name, subscription) : subscription
}

/** One invalidation at a time. Each restarts the requests, so a busy stream would keep any from finishing. */
function createInvalidator(store: Store, names: string[] = []): () => Promise<void> {
  let isRunning = false
  let isDue = false

  return async () => {
    isDue = names.length > 0
    if (isRunning) return
    isRunning = true
    while (isDue) {
      isDue = false
      await store.invalidate(queriesNamed(names))
    }
    isRunning = false
  }
}
