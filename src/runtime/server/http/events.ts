import type { Channel, Channels } from '../streams/channels'
import type { HttpRequest } from './request'

// After this, what a closed channel has not sent is given up on.
const LINGER_MS = 30_000

const watched = new WeakSet<Channels>()

/** Makes a channel the response. */
export function sendChannel(request: HttpRequest, channel: Channel, channels: Channels): ReadableStream<Uint8Array> {
  request.setHeader('content-type', 'text/event-stream; charset=utf-8')
  request.setHeader('cache-control', 'private, no-store, no-transform')
  request.setHeader('x-accel-buffering', 'no')

  // Elsewhere, the runtime cancels the body when the client leaves.
  const response = request.connection()
  if (response) {
    channel.unsent = () => response.writableLength
    channel.onClose.add(() => {
      const timer = response.destroyed ? undefined : setTimeout(() => response.destroy(), LINGER_MS).unref()
      response.once('close', () => clearTimeout(timer))
    })
    if (response.destroyed) channel.close()
    else response.once('close', channel.close)
    shutDownOnSignal(channels)
  }
  return channel.body
}

// Nitro waits for open responses before it calls its `close` hook, so that hook comes too late for streams.
function shutDownOnSignal(channels: Channels): void {
  if (watched.has(channels)) return
  watched.add(channels)
  const { process } = globalThis
  for (const signal of (process.env.NITRO_SHUTDOWN_SIGNALS || 'SIGTERM SIGINT').split(' ')) {
    // Where nothing handles the signal, a listener would keep it from ending the process.
    if (process.listenerCount(signal)) process.once(signal, channels.shutDown)
  }
}
