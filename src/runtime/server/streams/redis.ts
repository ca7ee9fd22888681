import { createRedisEventTarget } from '@graphql-yoga/redis-event-target'
import { Redis } from 'ioredis'
import type { Broker } from './pubsub'

// A subscriber opens after this even if Redis is down. It is told to start over when Redis is back.
const PATIENCE_MS = 2000

export function connectRedis(url: string, onRestored: () => void): Broker & { close: () => void } {
  const retryStrategy = (attempt: number): number => Math.min(attempt * 100, 2000)
  const publisher = new Redis(url, { retryStrategy, maxRetriesPerRequest: 5, lazyConnect: true })
  const subscriber = new Redis(url, { retryStrategy, maxRetriesPerRequest: null, lazyConnect: true })

  const down = new Set<Redis>()
  for (const client of [publisher, subscriber]) {
    client.on('reconnecting', () => {
      if (!down.size) console.error('[graphql] Redis is unreachable. Events are not delivered until it is back.')
      down.add(client)
    })
    client.on('ready', () => {
      const wasDown = down.delete(client)
      if (wasDown && client === subscriber) onRestored()
    })
    client.on('error', (error: NodeJS.ErrnoException) => {
      if (!error.code) console.error(`[graphql] Redis: ${error.message}`)
    })
  }

  // The event target neither catches what its commands reject with, nor a message that is not JSON.
  let subscribed: Promise<unknown> | undefined
  const ignore = (): void => {}
  const publishClient = {
    publish: (topic: string, text: string) => publisher.publish(topic, text).catch(ignore),
  }
  const subscribeClient = {
    subscribe(topic: string) {
      subscribed = subscriber.subscribe(topic).catch(ignore)
      return subscribed
    },
    unsubscribe: (topic: string) => subscriber.unsubscribe(topic).catch(ignore),
    on(_: 'message', deliver: (topic: string, text: string) => void) {
      return subscriber.on('message', (topic: string, text: string) => {
        try {
          deliver(topic, text)
        }
        catch {
          console.error(`[graphql] A message on the Redis channel "${topic}" is not JSON, and was dropped.`)
        }
      })
    },
  }
  const target = createRedisEventTarget({
    publishClient: publishClient as unknown as Redis,
    subscribeClient: subscribeClient as unknown as Redis,
  })

  return {
    target,
    listening: () => new Promise((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS)
      Promise.resolve(subscribed).then(resolve).then(() => clearTimeout(timer))
    }),
    close: () => [publisher, subscriber].forEach(client => client.disconnect()),
  }
}
