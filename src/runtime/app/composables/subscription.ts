import type { Ref } from 'vue'
import { computed, getCurrentInstance, onMounted, onScopeDispose, shallowRef, watch } from 'vue'
import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLRequestError } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { ReactiveHeaders, ReactiveVariables } from '../cache/calls'
import { snapshot } from '../cache/calls'
import { clone, keyPrefix } from '../cache/key'
import { useSession } from '../cache/session'
import type { View } from '../cache/store'
import type { Listener, RetryOptions, StreamStatus } from '../transport/streams'
import type { GraphQLCache } from './cache'
import { cacheOf } from './cache'
import type { QueryName, SubscriptionName, SubscriptionResult, SubscriptionVariables } from '#graphql/registry'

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
  ...[variables, options = {}]: VariablesThen<SubscriptionVariables<Name>, [options?: GraphQLSubscriptionOptions<SubscriptionResult<Name>>], ReactiveVariables<SubscriptionVariables<Name>>>
): GraphQLSubscription<SubscriptionResult<Name>> {
  const data = shallowRef()
  const error = shallowRef<GraphQLRequestError>()
  const status = shallowRef<StreamStatus>('idle')
  if (import.meta.server) return { data, error, status, start() {}, stop() {} }

  const session = useSession()
  const call = computed(() => snapshot(session.nuxtApp, 'subscription', name, variables, options.headers))
  let leave: (() => void) | undefined
  let turn = 0
  let isWanted = false
  let isDisposed = false

  // Each invalidation restarts the requests, so a busy stream would keep any from finishing.
  let owed = 0
  async function invalidate(): Promise<void> {
    if (!options.invalidates?.length || owed++) return
    for (; owed; owed = Math.min(owed - 1, 1)) await session.invalidate(options.invalidates.map(query => keyPrefix(query)))
  }

  const listener: Listener = {
    onStatus(next, failure) {
      if (failure || next === 'open') error.value = failure
      status.value = next
    },
    onResult(outcome, isReplay) {
      const result = clone(outcome.data) as SubscriptionResult<Name> | undefined
      error.value = outcome.error
      data.value = result
      if (isReplay) return
      if (result) (async () => options.onData?.(result, cacheOf(session)))().catch(console.error)
      invalidate()
    },
    onReconnect: invalidate,
  }

  function disconnect(): void {
    turn++
    leave?.()
    leave = undefined
  }

  function connect(): void {
    disconnect()
    const own = turn
    error.value = undefined
    status.value = 'connecting'
    import('../transport/streams').then(
      ({ listen }) => own === turn && (leave = listen(session.nuxtApp, call.value, session.epoch, options.retry, listener)),
      cause => own === turn && listener.onStatus('error', networkFailure(cause).error),
    )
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

  const view: View = {
    keys: [],
    reset() {
      data.value = error.value = undefined
      if (isWanted) connect()
    },
  }
  if (import.meta.dev) view.subscription = name
  session.views.add(view)
  watch(() => call.value.key, view.reset)
  onScopeDispose(() => {
    isDisposed = true
    session.views.delete(view)
    stop()
  }, true)

  // The server rendered `idle`, so a component connects only once it is mounted.
  const begin = (): unknown => options.immediate !== false && status.value === 'idle' && start()
  const instance = getCurrentInstance()
  if (instance && !instance.isMounted) onMounted(begin)
  else begin()
  return { data, error, status, start, stop }
}
