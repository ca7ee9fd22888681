import type { GraphQLError } from 'graphql'
import { refusal } from './errors'

const MAX_BACKLOG = 10_000

export function tooSlow(): GraphQLError {
  return refusal('STREAM_TOO_SLOW', 'The stream was closed because its reader fell too far behind.', {})
}

export interface Queue<Item> {
  push: (item: Item) => void
  /** The reader gets what is queued, and then the error or the end. */
  end: (error?: unknown) => void
  items: AsyncIterableIterator<Item>
}

/** Turns pushes into an iterator with a bounded backlog. `release` runs once, as soon as either side ends it. */
export function createQueue<Item>(release: () => void): Queue<Item> {
  const backlog: Item[] = []
  const readers: (() => void)[] = []
  let ending: { error?: unknown } | undefined

  function end(error?: unknown): void {
    if (ending) return
    ending = { error }
    release()
    for (const wake of readers.splice(0)) wake()
  }

  return {
    end,
    push(item) {
      if (ending) return
      if (backlog.length >= MAX_BACKLOG) return end(tooSlow())
      backlog.push(item)
      readers.shift()?.()
    },
    items: {
      [Symbol.asyncIterator]() {
        return this
      },
      async next() {
        while (!backlog.length && !ending) await new Promise<void>(wake => readers.push(wake))
        if (backlog.length) return { done: false, value: backlog.shift()! }
        const { error } = ending!
        ending = {}
        if (error) throw error
        return { done: true, value: undefined }
      },
      async return() {
        backlog.length = 0
        end()
        return { done: true, value: undefined }
      },
    },
  }
}
