import type { H3Event } from 'h3'
import type { NitroApp } from 'nitropack/types'
import type { Bridge } from '../../../shared/wire'
import { recordBody } from '../body'
import { loadBridge } from './load-bridge'
import options from '#graphql-stitch/options'

const bridge: Bridge<H3Event> = async (...args) => (await loadBridge()).fromPage(...args)

export default function graphqlPlugin({ hooks }: NitroApp): void {
  let starting: Promise<void> | undefined
  // A failed start-up also fails every GraphQL request, and leaves the rest of the app running.
  const start = (): Promise<void> => starting ??= loadBridge().then(({ start }) => start()).catch(error => console.error('[graphql] Start-up failed:', error))
  // Workers allow no I/O outside a request.
  if (options.hasStartup && !('WebSocketPair' in globalThis)) start()

  hooks.hook('request', (event) => {
    event.context.$graphql = bridge
    if (event.method === 'POST' && event.path.includes(options.endpoint)) recordBody(event, options.limits)
    if (options.hasStartup) return start()
  })
}
