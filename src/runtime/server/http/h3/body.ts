import type { IncomingMessage } from 'node:http'
import type { H3Event } from 'h3'
import { readRawBody } from 'h3'
import type { Limits } from '../../core/options'
import { bodyLimitFor } from '../body-limit'

interface Recording {
  chunks: Buffer[]
  size: number
  onOverflow?: () => void
}

const recordings = new WeakMap<IncomingMessage, Recording>()
// Long enough for a client that is still sending to read the refusal.
const DRAIN_MS = 5000

/**
 * Keeps a copy of the body as it passes, without reading it,
 * so that it does not matter what middleware does with the stream.
 */
export function recordBody(event: H3Event, limits: Limits): Recording | undefined {
  const { req } = event.node
  // Only a real connection has a stream. Other requests bring their body whole.
  if (!event.node.res.socket) return
  const existing = recordings.get(req)
  if (existing || req.readableDidRead) return existing

  const max = limits[bodyLimitFor(req.headers['content-type'])]
  const recording: Recording = { chunks: [], size: 0 }
  recordings.set(req, recording)
  // Unlike `on`, this does not start the flow.
  req.prependListener('data', (chunk: Buffer | string) => {
    recording.size += Buffer.byteLength(chunk)
    if (recording.size <= max) return recording.chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk)
    recording.chunks = []
    recording.onOverflow?.()
  })
  return recording
}

/** The body, or nothing as soon as it is past its limit. */
export async function readBody(event: H3Event, limits: Limits): Promise<Buffer | undefined> {
  const { req } = event.node
  const max = limits[bodyLimitFor(req.headers['content-type'])]
  const recording = recordBody(event, limits)
  if (!recording) {
    const body = await readRawBody(event, false) ?? Buffer.alloc(0)
    return body.length > max ? undefined : body
  }

  const isTooLarge = (): boolean => Math.max(recording.size, Number(req.headers['content-length'] ?? 0)) > max
  if (!isTooLarge() && !req.readableEnded && !req.destroyed) {
    await new Promise<void>((resolve) => {
      recording.onOverflow = resolve
      req.on('end', resolve).on('close', resolve).resume()
    })
  }
  if (!isTooLarge()) return req.complete ? Buffer.concat(recording.chunks.splice(0)) : Buffer.alloc(0)

  recording.size = Infinity
  req.resume()
  setTimeout(() => {
    if (!req.complete) req.destroy()
  }, DRAIN_MS).unref()
}
