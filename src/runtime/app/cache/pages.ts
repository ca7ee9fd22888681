// The results that come with pages. Those of a prerendered or cached page answer on that page alone.
import type { NuxtApp } from '#app'
import type { RenderedResult } from '../framework/payload'
import { extractedResult, renderedKeys, renderedResult } from '../framework/payload'
import { localeOf } from '../locale'
import { bridgeOf } from '../transport/bridge'
import type { Entry, Selector } from './entry'
import { matches } from './entry'
import type { Store } from './store'
import { isStatic } from '#graphql-stitch/host'

interface Router {
  currentRoute: { value: { path: string } }
}

export interface Pages {
  /** Whether the entry's data came with the current page, and that is prerendered or cached. */
  isFromThisPage: (entry: Entry) => boolean
  /** Fills the entry from the current page's payload, and says whether it did. */
  adopt: (key: string) => boolean
  /** Payloads are of unknown age. So from now on, none answers for these queries. */
  outdate: (selector: Selector) => void
}

export function createPages(nuxtApp: NuxtApp, store: Store): Pages {
  const outdated = { prefixes: [] as string[], types: [] as string[] }

  return {
    isFromThisPage: entry => entry.page === currentPage(nuxtApp),
    adopt(key) {
      const result = resultOfPage(nuxtApp, key)
      if (!result || matches(outdated, key, result.types)) return false
      if (result.error && !isStatic) return false
      store.receive(key, result)
      return true
    },
    outdate({ prefixes, types }) {
      // A static site has nothing but its payloads, unless a mutation has shown that some server answers.
      if (isStatic && !types) return
      outdated.prefixes = [...new Set([...outdated.prefixes, ...prefixes])]
      outdated.types = [...new Set([...outdated.types, ...types ?? []])]
    },
  }
}

function resultOfPage(nuxtApp: NuxtApp, key: string): RenderedResult | undefined {
  const ofThisPage = (result?: RenderedResult): RenderedResult | undefined =>
    result?.page === currentPage(nuxtApp) ? result : undefined
  const extracted = ofThisPage(extractedResult(nuxtApp, key))
  // Navigation has loaded no payload for the first page. Only a static site has nothing else to ask.
  return isStatic ? extracted ?? ofThisPage(renderedResult(nuxtApp, key)) : extracted
}

/** On the server: ties each result to its page, if others will be served this render. */
export async function markSharedResults(nuxtApp: NuxtApp): Promise<void> {
  const { bridge, event } = await bridgeOf(nuxtApp)
  if (!import.meta.prerender && !bridge.isCachedRender(event)) return
  for (const key of renderedKeys(nuxtApp)) renderedResult(nuxtApp, key)!.page = currentPage(nuxtApp)
}

/** One path may be shown in several languages, of which a payload has one. A static site has no other. */
function currentPage(nuxtApp: NuxtApp): string {
  // A plugin may run a query before there is a router.
  const path = (nuxtApp.$router as Router | undefined)?.currentRoute.value.path ?? ''
  return (isStatic ? '' : localeOf(nuxtApp)) + normalizePath(path)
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
