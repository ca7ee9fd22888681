// Only beside @nuxtjs/i18n, and only in the browser. No key holds the locale, so a switch makes every result wrong.
import { watch } from 'vue'
import type { NuxtApp, Plugin } from '#app'
import { defineNuxtPlugin, useRouter } from '#imports'
import type { Entry } from './cache/entry'
import { ALL_QUERIES } from './cache/key'
import { useSession } from './cache/session'
import { isHydratingApp } from './framework/instance'
import { loadExtracted } from './framework/payload'
import { localeOf } from './locale'
import { isStatic } from '#graphql-stitch/host'

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-graphql-stitch:i18n',
  enforce: 'post',
  setup: nuxtApp => followLocale(nuxtApp as NuxtApp),
})

export default plugin

function followLocale(nuxtApp: NuxtApp): void {
  const { store, pages } = useSession()
  const router = useRouter()
  const shownKeys = (): string[] => [...store.observers].flatMap(observer => observer.keys)
  let hasSwitched = false
  let isNavigating = false

  function onSwitch(): void {
    store.retire(ALL_QUERIES, 'stale')
    hasSwitched = true
    // `setLocale` goes on to navigate, unless the strategy is `no_prefix`.
    setTimeout(() => isNavigating || showNewLanguage())
  }

  /** The new page's payload, if it has one, also holds the queries of its layout. */
  function showNewLanguage(): void {
    isNavigating = false
    const isStale = (key: string): boolean => store.entry(key).status === 'stale'
    // On a static site, a store's query has to wait for a page whose payload holds it.
    if (isStatic) shownKeys().filter(key => hasSwitched || isStale(key)).forEach(pages.adopt)
    if (hasSwitched && !isStatic) {
      shownKeys().filter(key => store.entry(key).page).forEach(pages.adopt)
      store.refetch(shownKeys().filter(key => isStale(key) && !store.entry(key).flight))
    }
    hasSwitched = false
  }

  // During hydration the module takes over the server's locale, or the visitor's if the page was made for everyone.
  watch(() => localeOf(nuxtApp), () => isHydratingApp(nuxtApp) || onSwitch(), { flush: 'sync' })
  nuxtApp.hooks.hookOnce('app:suspense:resolve', async () => {
    const isOfAnotherPage = (entry: Entry): boolean => !!entry.page && !pages.isFromThisPage(entry)
    if (!shownKeys().map(store.entry).some(isOfAnotherPage)) return
    // Nuxt loads no payload for a redirect that comes this early.
    await loadExtracted(nuxtApp, router.currentRoute.value.path)
    onSwitch()
  })

  nuxtApp.hook('page:loading:start', () => void (isNavigating = true))
  nuxtApp.hook('page:loading:end', showNewLanguage)
  router.afterEach((_to, _from, failure) => {
    // After a failure another navigation follows, or the hook above runs.
    if (!failure) showNewLanguage()
  })
}
