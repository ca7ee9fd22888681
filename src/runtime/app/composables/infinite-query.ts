import type { Ref } from 'vue'
import { computed, onScopeDispose, shallowRef, watch } from 'vue'
import type { GraphQLRequestError } from '../../shared/error'
import type { ReactiveVariables } from '../cache/calls'
import { plainVariables, snapshot } from '../cache/calls'
import type { KeyedCall } from '../cache/key'
import { clone } from '../cache/key'
import { useSession } from '../cache/session'
import type { View } from '../cache/store'
import { useQuery } from './query'
import type { Awaitable, GraphQLQuery, ViewOptions } from './query-types'
import type { QueryName, QueryResult, QueryVariables } from '#graphql/registry'

export interface GraphQLInfiniteQueryOptions<Page, Variables> extends ViewOptions {
  /** The variables of the next page, laid over those of the first, or null after the last page. */
  next: (lastPage: Page, pages: Page[]) => Partial<Variables> | null | undefined | false
}

export interface GraphQLInfiniteQuery<Page> extends Pick<GraphQLQuery<Page>, 'refresh' | 'status'> {
  pages: Readonly<Ref<Page[]>>
  hasNextPage: Readonly<Ref<boolean>>
  /** Calls that overlap fetch one page. After a failure it tries the same page again. */
  fetchNextPage: () => Promise<void>
  error: Readonly<Ref<GraphQLRequestError | undefined>>
  pending: Readonly<Ref<boolean>>
}

/** A query by pages. A refresh fetches the loaded pages again, in order, and shows them together. */
export function useGraphQLInfiniteQuery<Name extends QueryName>(
  name: Name,
  variables: ReactiveVariables<QueryVariables<Name>> | (Record<never, never> extends QueryVariables<Name> ? undefined : never),
  { next, ...options }: GraphQLInfiniteQueryOptions<QueryResult<Name>, QueryVariables<Name>>,
): Awaitable<GraphQLInfiniteQuery<QueryResult<Name>>> {
  type Page = QueryResult<Name>
  const session = useSession()
  const rest = shallowRef<Page[]>([])
  const error = shallowRef<GraphQLRequestError>()
  const appending = shallowRef<Promise<void>>()
  let controller: AbortController | undefined
  let commit: (() => void) | undefined
  let listKey: string | undefined

  const callWith = (more?: object): KeyedCall => snapshot(session.nuxtApp, 'query', name, { ...plainVariables(variables), ...more }, options.headers)
  function callAfter(pages: Page[]): KeyedCall | undefined {
    const more = pages.length && next(pages.at(-1)!, pages)
    return more ? callWith(more) : undefined
  }

  let shown: unknown[] = []
  function follow(keys: string[], failure?: GraphQLRequestError): void {
    view.keys = keys
    shown = keys.map(session.read)
    rest.value = clone(shown.filter(Boolean)) as Page[]
    error.value = failure
  }
  const view: View = {
    keys: [],
    sync: () => !first.pending.value && view.keys.some((key, index) => session.read(key) !== shown[index]) && follow(view.keys, error.value),
    refetch: () => first.refresh(),
    reset() {
      controller?.abort()
      follow([])
    },
  }

  async function reloadRest(fetchFirst: () => Promise<unknown>, { signal }: { signal: AbortSignal }): Promise<unknown> {
    controller?.abort()
    const { key } = callWith()
    const wanted = key === listKey ? view.keys.length : 0
    const loaded = [await fetchFirst() as Page]
    const keys: string[] = []
    let failure: GraphQLRequestError | undefined
    // New items may have moved every cursor, so each comes from the page before it.
    for (let call; keys.length < wanted && !failure && (call = callAfter(loaded));) {
      failure = (await session.load(call, options.cache, true, signal)).error
      if (!session.read(call.key)) break
      loaded.push(clone(session.read(call.key)) as Page)
      keys.push(call.key)
    }
    commit = () => {
      listKey = key
      follow(keys, failure)
    }
    return loaded[0]
  }

  const first = useQuery(name, variables, { ...options, middleware: [reloadRest] })
  const pages = computed(() => first.data.value ? [first.data.value as Page, ...rest.value] : [])
  if (import.meta.client) {
    listKey = callWith().key
    session.views.add(view)
    watch(first.data, () => {
      if (commit) commit()
      else if (callWith().key !== listKey) follow([])
      commit = undefined
    }, { flush: 'sync' })
    onScopeDispose(() => {
      session.views.delete(view)
      controller?.abort()
    }, true)
  }

  async function append(): Promise<void> {
    if (first.pending.value) await first.refresh({ dedupe: 'defer' })
    const call = callAfter(pages.value)
    if (!call) return
    const { signal } = controller = new AbortController()
    const { data, error: failure } = await session.load(call, options.cache, false, signal)
    if (!signal.aborted) follow(data ? [...view.keys, call.key] : view.keys, failure)
  }

  const pending = computed(() => first.pending.value || !!appending.value)
  const anyError = computed(() => first.error.value ?? error.value)
  const state: GraphQLInfiniteQuery<Page> = {
    pages,
    pending,
    error: anyError,
    status: computed(() => pending.value ? 'pending' : anyError.value ? 'error' : first.status.value),
    hasNextPage: computed(() => !!callAfter(pages.value)),
    fetchNextPage: () => appending.value ??= append().finally(() => appending.value = undefined),
    refresh: first.refresh,
  }
  return Object.assign(first.then(() => state), state)
}
