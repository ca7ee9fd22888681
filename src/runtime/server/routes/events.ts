import type { H3Event } from 'h3'
import { logError } from '../engine/errors'
import { serialize } from '../engine/reply'
import type { ResultStream } from '../engine/result'

const HEARTBEAT_MS = 12_000

/** Sends results as graphql-sse's distinct-connections mode does. */
export function sendEvents(event: H3Event, results: ResultStream): ReadableStream<Uint8Array> {
  const { res } = event.node
  res.setHeader('content-type', 'text/event-stream; charset=utf-8')
  res.setHeader('x-accel-buffering', 'no')

  const encoder = new TextEncoder()
  let heartbeat: ReturnType<typeof setInterval>
  let isOpen = true
  const release = (): void => {
    isOpen = false
    clearInterval(heartbeat)
    results.return?.().catch(error => logError('A subscription failed to close:', error))
  }

  return new ReadableStream({
    start(controller) {
      const beat = (): void => controller.enqueue(encoder.encode(':\n\n'))
      const leave = (): void => {
        if (isOpen) controller.close()
        release()
      }
      beat()
      heartbeat = setInterval(beat, HEARTBEAT_MS)
      if (res.destroyed) leave()
      else res.once('close', leave)
    },
    async pull(controller) {
      const { done, value } = await results.next()
      if (!isOpen) return
      controller.enqueue(encoder.encode(done ? 'event: complete\ndata:\n\n' : `event: next\ndata: ${serialize(value)}\n\n`))
      if (!done) return
      controller.close()
      release()
    },
    cancel: release,
  })
}
