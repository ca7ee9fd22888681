import type { NitroApp } from 'nitropack/types'
import type { Bridge } from '../../shared/wire'
import { loadBridge } from './load-bridge'
import options from '#graphql-stitch/options'
import type { ServerEvent } from '#graphql-stitch/platform'
import { onRequest } from '#graphql-stitch/platform'

const bridge: Bridge<ServerEvent> = async () => (await loadBridge()).page

export default function graphqlPlugin({ hooks }: NitroApp): void {
  let starting: Promise<void> | undefined
  // A failed start-up also fails every GraphQL request, and leaves the rest of the app running.
  const start = (): Promise<void> => starting ??= loadBridge().then(({ start }) => start()).catch(error => console.error('[graphql] Start-up failed:', error))
  // Workers allow no I/O outside a request.
  if (options.hasStartup && !('WebSocketPair' in globalThis)) start()

  hooks.hook('request', (event) => {
    event.context.$graphql = bridge
    onRequest(event, options)
    if (options.hasStartup) return start()
  })
}
