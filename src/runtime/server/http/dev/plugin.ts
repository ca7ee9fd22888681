import { BroadcastChannel } from 'node:worker_threads'

/**
 * After a rebuild, Nitro keeps the old worker until its responses have ended. Its streams would stay open
 * and hear nothing, since events are published in the new one.
 */
const CHANNEL = 'nuxt-graphql-stitch:worker'

export function onNextWorker(listener: () => void): void {
  const channel = new BroadcastChannel(CHANNEL).unref()
  channel.onmessage = listener
}

export default function announceWorker(): void {
  const channel = new BroadcastChannel(CHANNEL)
  channel.postMessage('started')
  channel.close()
}
