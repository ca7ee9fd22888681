import type { Ref } from 'vue'
import { shallowRef } from 'vue'
import type { GraphQLRequestError } from '../../shared/error'
import type { KeyedCall } from '../cache/key'
import { clone } from '../cache/key'
import type { CacheOption } from '../cache/policy'
import type { Session } from '../cache/session'

/** Entries in order, and the error that kept the next one from following. */
export interface PageList {
  keys: string[]
  error?: GraphQLRequestError
}

/** The pages of an infinite query after its first. */
export interface LaterPages<Page> {
  pages: Ref<Page[]>
  error: Ref<GraphQLRequestError | undefined>
  keys: () => string[]
  show: (list: PageList) => void
  /** Shows the same entries anew if the cache has changed one. */
  followCache: () => void
  /** Says whether it got to its end, and was not cancelled. */
  append: (call: KeyedCall) => Promise<boolean>
  /** Fetches up to `count` pages after the first, and does not show them yet. */
  reload: (first: Page, count: number, signal: AbortSignal) => Promise<PageList>
  cancel: () => void
}

export function createLaterPages<Page>(
  { store, load }: Session,
  callAfter: (pages: Page[]) => KeyedCall | undefined,
  cache: CacheOption | undefined,
): LaterPages<Page> {
  const pages = shallowRef<Page[]>([])
  const error = shallowRef<GraphQLRequestError>()
  let keys: string[] = []
  let seen: unknown[] = []
  let controller: AbortController | undefined

  function show(list: PageList): void {
    keys = list.keys
    seen = keys.map(store.read)
    pages.value = clone(seen.filter(Boolean)) as Page[]
    error.value = list.error
  }

  function followCache(): void {
    const hasChanged = keys.some((key, index) => store.read(key) !== seen[index])
    if (hasChanged) show({ keys, error: error.value })
  }

  async function append(call: KeyedCall): Promise<boolean> {
    controller = new AbortController()
    const { signal } = controller
    const outcome = await load(call, { cache, signal })
    if (!signal.aborted) show({ keys: outcome.data ? [...keys, call.key] : keys, error: outcome.error })
    return !signal.aborted
  }

  async function reload(first: Page, count: number, signal: AbortSignal): Promise<PageList> {
    const loaded = [first]
    const list: PageList = { keys: [] }
    while (list.keys.length < count && !list.error) {
      // New items may have moved every cursor, so each comes from the page before it.
      const call = callAfter(loaded)
      if (!call) break
      const outcome = await load(call, { cache, force: true, signal })
      list.error = outcome.error

      const page = store.read(call.key) as Page | undefined
      if (!page) break
      loaded.push(clone(page))
      list.keys.push(call.key)
    }
    return list
  }

  return { pages, error, keys: () => keys, show, followCache, append, reload, cancel: () => controller?.abort() }
}
