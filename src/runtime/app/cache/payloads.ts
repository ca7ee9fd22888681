import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import type { Bridge } from '../../shared/wire'
import { KEY_PREFIX } from './key'
import type { Entry, Store } from './store'

interface Router {
  currentRoute: { value: { path: string } }
}

/** A query's result in a payload. */
interface Rendered extends Outcome {
  /** The path of a page that was prerendered or cached. Such a result is a guest's, and of unknown age. */
  page?: string
}

/** Keeps the results of prerendered and cached pages to those pages. */
export interface Payloads {
  /** Whether the entry's data came with such a page, and was not fetched for this visitor. */
  isFromSharedPage: (entry: Entry) => boolean
  /** Whether the entry may answer on the current page. */
  isUsableHere: (entry: Entry) => boolean
  /** Fills the entry from the current page's extracted payload, and says whether it did. */
  adoptExtracted: (key: string, entry: Entry) => boolean
}

export function createPayloads(nuxtApp: NuxtApp, store: Store): Payloads {
  // A plugin may make the session before there is a router.
  const router = (): Router | undefined => nuxtApp.$router as Router | undefined
  const currentPage = (): string => normalizePath(router()?.currentRoute.value.path ?? '')
  const results = (): [string, Rendered][] => Object.entries<Rendered>(nuxtApp.payload.data)
    .filter(([key]) => key.startsWith(KEY_PREFIX))
  // By the data itself, so that a reply or a write, which replaces the data, ends the tie to the page.
  const pages = new WeakMap<object, string | undefined>()
  const pageOf = (entry: Entry): string | undefined => pages.get(entry.data as object)

  function fill(entry: Entry, { page, ...outcome }: Rendered): void {
    Object.assign(entry, outcome, { time: outcome.error ? 0 : Date.now() })
    if (outcome.data) pages.set(outcome.data, page)
  }

  if (import.meta.server) {
    nuxtApp.hook('app:rendered', async () => {
      const { event } = nuxtApp.ssrContext!
      const bridge = await (event.context.$graphql as Bridge<unknown>)()
      if (!import.meta.prerender && !bridge.isCachedRender(event)) return
      for (const [, result] of results()) result.page = currentPage()
    })
  }
  else {
    for (const [key, result] of results()) fill(store.entry(key), result)
  }

  return {
    isFromSharedPage: entry => !!pageOf(entry),
    isUsableHere: entry => !pageOf(entry) || pageOf(entry) === currentPage() || !!nuxtApp.isHydrating,
    adoptExtracted(key, entry) {
      // Nuxt keeps a page's payload here after the visitor has left that page.
      const extracted = nuxtApp.static.data[key] as Rendered | undefined
      if (extracted?.page !== currentPage() || extracted.error) return false
      const isVisitorsOwn = entry.time > 0 && !pageOf(entry)
      if (isVisitorsOwn || store.isTouched) return false

      fill(entry, extracted)
      for (const view of store.views) view.sync?.()
      return true
    },
  }
}

/** A link and the server may spell one page differently: `/café` and `/caf%C3%A9/`. */
function normalizePath(path: string): string {
  const withSlash = path.replace(/\/?$/, '/')
  try {
    return decodeURI(withSlash)
  }
  catch {
    return withSlash
  }
}
