import type { NitroApp } from 'nitropack/types'
import type { Bridge } from '../../../shared/wire'
import { answerMasked, loadBridge, respondMasked } from './load-bridge'
import options from '#graphql-stitch/options'
import type { ServerEvent } from '#graphql-stitch/platform'
import { isCachedRender, onRequest } from '#graphql-stitch/platform'

const bridge: Bridge<ServerEvent> = async () => ({
  call: (...args) => answerMasked(({ callForPage }) => callForPage(...args)),
  fetch: (...args) => respondMasked(({ fetchForPage }) => fetchForPage(...args)),
  isCachedRender,
})

export default function graphqlPlugin({ hooks }: NitroApp): void {
  let starting: Promise<void> | undefined

  function start(): Promise<void> {
    // A failed start-up also fails every GraphQL request, and leaves the rest of the app running.
    starting ??= loadBridge()
      .then(loaded => loaded.start())
      .catch(error => console.error('[graphql] Start-up failed:', error))
    return starting
  }

  // Workers allow no I/O outside a request.
  if (options.hasStartup && !('WebSocketPair' in globalThis)) start()

  hooks.hook('request', (event) => {
    event.context.$graphql = bridge
    onRequest(event, options)
    if (options.hasStartup) return start()
  })
}
