// Only in development, and only in the browser.
import type { Plugin } from '#app'
import { defineNuxtPlugin } from '#imports'
import type { CacheRow, FromPanel, PageState, StreamMessage } from '../../shared/devtools'
import { CHANNEL } from '../../shared/devtools'
import type { Outcome } from '../../shared/error'
import { redact } from '../../shared/redact'
import type { Call } from '../../shared/wire'
import { KEY_PREFIX, keyPrefix } from '../cache/key'
import type { Session } from '../cache/session'
import { useSession } from '../cache/session'

declare module '#app' {
  interface RuntimeNuxtHooks {
    /** @internal */
    'graphql:dev:message': (call: Call, outcome: Outcome) => void
  }
}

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
  // Vite would clear its overlay only with an update of its own, and then by reloading the page.
  import.meta.hot?.on('graphql:mended', () => document.querySelectorAll<HTMLElement & { close: () => void }>('vite-error-overlay').forEach(overlay => overlay.close()))
  import.meta.hot?.send('graphql:ready')
}

function servePanel(session: Session): void {
  const channel = new BroadcastChannel(CHANNEL)
  const page = Math.random().toString(36)
  const ids = new Map<string, number>()
  let messages: StreamMessage[] = []

  session.nuxtApp.hook('graphql:dev:message', ({ name, variables }, { data, error }) => {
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
