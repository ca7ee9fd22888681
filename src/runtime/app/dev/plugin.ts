// Only in development, and only in the browser.
import type { Plugin } from '#app'
import { defineNuxtPlugin } from '#imports'
import { queriesNamed } from '../cache/key'
import { useSession } from '../cache/session'
import type { Store } from '../cache/store'
import '../optional/all'
import { showMistakes } from './mistakes'
import { servePanel } from './panel'

type Overlay = HTMLElement & { close: () => void }

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-graphql-stitch:dev',
  setup() {
    const { nuxtApp, store } = useSession()
    followEdits(store)
    showProblems()
    showMistakes(nuxtApp)
    import.meta.hot?.send('graphql:ready')
    servePanel(store)
  },
})

export default plugin

function followEdits(store: Store): void {
  import.meta.hot?.on('graphql:update', (names: string[]) => {
    if (names.length) store.invalidate(queriesNamed(names))
    for (const observer of store.observers) {
      if (observer.subscription && names.includes(observer.subscription)) observer.reset()
    }
  })
}

/** The overlay is made here, since Nuxt turns Vite's own use of it off, and Vite would clear it by reloading. */
function showProblems(): void {
  let overlay: Overlay | undefined
  import.meta.hot?.on('graphql:problems', (error: object | null) => {
    overlay?.close()
    const ViteOverlay = customElements.get('vite-error-overlay')
    overlay = error && ViteOverlay ? document.body.appendChild(new ViteOverlay(error) as Overlay) : undefined
  })
}
