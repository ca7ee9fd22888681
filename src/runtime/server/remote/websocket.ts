import { createClient } from 'graphql-ws'
import WebSocket from 'ws'
import type { StreamTransport } from './stream-transport'

/** graphql-ws, with one socket for each subscription, since each may carry another user's credentials. */
export const overWebSocket: StreamTransport = ({ url, fetchOptions }, { open, next, end }, maxPayload) => {
  const { accept, 'content-type': type, ...headers } = fetchOptions.headers
  const client = createClient({
    url: url.replace(/^http/, 'ws'),
    retryAttempts: 0,
    // Servers look for credentials in the handshake, in the parameters, or under `headers` in them.
    connectionParams: { ...headers, headers },
    webSocketImpl: class extends WebSocket {
      constructor(address: string, protocol: string) {
        super(address, protocol, { headers, maxPayload })
      }
    },
    on: { connected: open },
  })

  client.subscribe(JSON.parse(fetchOptions.body as string), {
    next,
    complete: end,
    error(error) {
      if (!Array.isArray(error)) {
        const event = error as { error?: Error, code?: number }
        return end(event.error ?? new Error(`the socket closed with code ${event.code}`))
      }
      next({ errors: error })
      end()
    },
  })
  return () => void Promise.resolve(client.dispose()).catch(() => {})
}
