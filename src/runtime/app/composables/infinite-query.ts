import type { Ref } from 'vue'
import { computed, onScopeDispose, shallowRef, watch } from 'vue'
import type { VariablesArgument } from '../../shared/arguments'
import type { GraphQLRequestError } from '../../shared/error'
import { snapshot } from '../cache/calls'
import type { Flight } from '../cache/flight'
import type { KeyedCall } from '../cache/key'
import type { Observer } from '../cache/observer'
import { useSession } from '../cache/session'
import type { ReactiveVariables } from '../cache/variables'
import { plainVariables } from '../cache/variables'
import { logUnreadErrors } from '../dev/unread'
import { passesResultOn } from '../optional/middleware'
import type { PageList } from './later-pages'
import { createLaterPages } from './later-pages'
import { awaitable, startQuery } from './query'
import type { Awaitable, GraphQLQuery, VariablesIf, WatchOptions } from './query-types'
import type { QueryName, QueryResult, QueryInput } from '#graphql/registry'

export interface GraphQLInfiniteQueryOptions<Page, Variables> extends WatchOptions {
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
export function useGraphQLInfiniteQuery<Name extends QueryName, Enabled extends WatchOptions['enabled'] = undefined>(
  name: Name,
  variables: VariablesArgument<QueryInput<Name>, ReactiveVariables<VariablesIf<Enabled, QueryInput<Name>>>>,
  { next, ...options }: GraphQLInfiniteQueryOptions<QueryResult<Name>, QueryInput<Name>> & { enabled?: Enabled },
): Awaitable<GraphQLInfiniteQuery<QueryResult<Name>>> {
  type Page = QueryResult<Name>
  const session = useSession()
  const later = createLaterPages(session, callAfter, options.cache)
  /** The key of the first page that the later ones follow. */
  let firstKey = callWith().key
  /** Later pages that wait to be shown together with their first. */
  let reloaded: { firstKey: string, list: PageList } | undefined

  function callWith(more?: object): KeyedCall {
    return snapshot(session.nuxtApp, 'query', name, { ...plainVariables(variables), ...more }, options)
  }

  function callAfter(pages: Page[]): KeyedCall | undefined {
    const more = pages.length > 0 && next(pages.at(-1)!, pages)
    return more ? callWith(more) : undefined
  }

  async function withLaterPages(fetchFirst: () => Promise<unknown>, context: { signal: AbortSignal }): Promise<Page> {
    later.cancel()
    const { key } = callWith()
    const count = key === firstKey ? later.keys().length : 0
    const page = await fetchFirst() as Page
    reloaded = { firstKey: key, list: await later.reload(page, count, context.signal) }
    return page
  }

  const [first, ready] = startQuery(name, variables, { ...options, middleware: [passesResultOn(withLaterPages)] })
  const pages = computed(() => first.data.value ? [first.data.value as Page, ...later.pages.value] : [])

  function followFirstPage(): void {
    if (reloaded) {
      firstKey = reloaded.firstKey
      later.show(reloaded.list)
      reloaded = undefined
    }
    else if (callWith().key !== firstKey) {
      later.show({ keys: [] })
    }
  }

  if (import.meta.client) {
    const observer: Observer = {
      get keys() {
        return later.keys()
      },
      onChange() {
        if (!first.pending.value) later.followCache()
      },
      refetch: () => first.refresh(),
      reset() {
        later.cancel()
        later.show({ keys: [] })
      },
    }
    session.store.observers.add(observer)
    watch(first.data, followFirstPage, { flush: 'sync' })
    onScopeDispose(() => {
      session.store.observers.delete(observer)
      later.cancel()
    }, true)
  }

  const firstPage = (): Promise<void> => first.refresh({ dedupe: 'defer' })

  /** With `staleWhileRevalidate` the last page may be an old one, whose cursor its reply will move. */
  function revalidation(): Flight | undefined {
    const lastKey = later.keys().at(-1) ?? callWith().key
    return session.store.entries.get(lastKey)?.flight
  }

  const appending = shallowRef<Promise<void>>()
  async function append(): Promise<void> {
    if (first.pending.value) await firstPage()
    const flight = revalidation()
    if (flight) await flight.wait()
    // The variables may have changed meanwhile.
    if (first.pending.value) await firstPage()

    const call = callAfter(pages.value)
    const { epoch } = session.store
    const { key } = callWith()
    if (!call || await later.append(call)) return

    // A refresh has cut in, as on a return to the tab. The page is still wanted, after the refreshed ones.
    const isSameList = key === callWith().key && epoch === session.store.epoch
    if (isSameList && first.pending.value) await append()
  }
  function fetchNextPage(): Promise<void> {
    appending.value ??= append().finally(() => appending.value = undefined)
    return appending.value
  }

  const pending = computed(() => first.pending.value || !!appending.value)
  const error = computed(() => first.error.value ?? later.error.value)
  const status = computed(() => {
    if (pending.value) return 'pending'
    return error.value ? 'error' : first.status.value
  })
  const hasNextPage = computed(() => !!callAfter(pages.value))
  const state = { pages, pending, error, status, hasNextPage, fetchNextPage, refresh: first.refresh }
  return awaitable(import.meta.dev ? logUnreadErrors(name, state) : state, ready)
}
