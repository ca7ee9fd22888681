// Only in development, and only in the browser.
import type { Plugin } from '#app'
import { defineNuxtPlugin } from '#imports'
import type { CacheRow, FromPanel, PageState, StreamMessage } from '../../shared/devtools'
import { CHANNEL } from '../../shared/devtools'
import { redact } from '../../shared/redact'
import { KEY_PREFIX, keyPrefix } from '../cache/key'
import type { Session } from '../cache/session'
import { useSession } from '../cache/session'
import { observers } from '../transport/observers'

const MAX_MESSAGES = 100

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-graphql-stitch:dev',
  setup() {
    const session = useSession()
    followEdits(session)
    servePanel(session)
  },
})

export default plugin

function followEdits(session: Session): void {
  import.meta.hot?.on('graphql:update', (names: string[]) => {
    if (names.length) session.invalidate(names.map(name => keyPrefix(name)))
    for (const view of session.views) if (names.includes(view.subscription!)) view.reset()
  })
  // Made here, since Nuxt turns Vite's own use of its overlay off, and Vite would clear it by reloading the page.
  let overlay: (HTMLElement & { close: () => void }) | undefined
  import.meta.hot?.on('graphql:problems', (error: object | null) => {
    overlay?.close()
    const Overlay = customElements.get('vite-error-overlay')
    overlay = error && Overlay ? document.body.appendChild(new Overlay(error)) as typeof overlay : undefined
  })
  import.meta.hot?.send('graphql:ready')
}

function servePanel(session: Session): void {
  const channel = new BroadcastChannel(CHANNEL)
  const page = Math.random().toString(36)
  const ids = new Map<string, number>()
  let messages: StreamMessage[] = []

  observers.add(({ name, variables }, { data, error }) => {
    messages = [{ time: Date.now(), name, variables: redact(variables), data: redact(data), error: error?.message }, ...messages.slice(0, MAX_MESSAGES - 1)]
  })
  session.views.add({ keys: [], reset: () => messages = [] })

  const rows = (): CacheRow[] => [...session.entries].filter(([, { data, error }]) => data || error).map(([key, { error, time }]) => {
    const [, name, variables] = /^\w+:(\w+):(.*):\w+$/s.exec(key)!
    return {
      id: ids.get(key) ?? ids.set(key, ids.size).get(key)!,
      name: name!,
      variables: redact(JSON.parse(variables!)),
      data: redact(session.read(key)),
      error: error?.message,
      isFresh: !!time,
      views: [...session.views].filter(view => view.keys.includes(key)).length,
    }
  }).sort((a, b) => a.id - b.id)

  channel.onmessage = ({ data: message }: MessageEvent<FromPanel>) => {
    if (message.type === 'invalidate' && message.page === page) session.invalidate(message.id === undefined ? [KEY_PREFIX] : [...ids].flatMap(([key, id]) => id === message.id ? key : []))
    if (message.type === 'ask') channel.postMessage({ type: 'page', page, path: location.pathname, cache: rows(), messages } satisfies PageState)
  }
}
