import type { H3Event } from 'h3'
import type { Channel, Channels } from '../streams/channels'

// After this, what a closed channel has not sent is given up on.
const LINGER_MS = 30_000

const watched = new WeakSet<Channels>()

/** Makes a channel the response. */
export function sendChannel(event: H3Event, channel: Channel, channels: Channels): ReadableStream<Uint8Array> {
  const { res } = event.node
  res.setHeader('content-type', 'text/event-stream; charset=utf-8')
  res.setHeader('cache-control', 'private, no-store, no-transform')
  res.setHeader('x-accel-buffering', 'no')

  // Elsewhere, the runtime cancels the body when the client leaves.
  if (res.socket) {
    channel.unsent = () => res.writableLength
    channel.onClose.add(() => {
      const timer = res.destroyed ? undefined : setTimeout(() => res.destroy(), LINGER_MS).unref()
      res.once('close', () => clearTimeout(timer))
    })
    if (res.destroyed) channel.close()
    else res.once('close', channel.close)
    if (!watched.has(channels)) shutDownOnSignal(channels)
  }
  return channel.body
}

// Nitro waits for open responses before it calls its `close` hook, so that hook comes too late for streams.
function shutDownOnSignal(channels: Channels): void {
  watched.add(channels)
  const { process } = globalThis
  for (const signal of (process.env.NITRO_SHUTDOWN_SIGNALS || 'SIGTERM SIGINT').split(' ')) {
    // Where nothing handles the signal, a listener would keep it from ending the process.
    if (process.listeners(signal as NodeJS.Signals).some(listener => listener.name !== 'shutDown')) process.once(signal, channels.shutDown)
  }
}
