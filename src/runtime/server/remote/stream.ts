import { createClient } from 'graphql-sse'
import { failAtEnd } from '../../shared/sse'
import type { RemoteSettings } from './definition'
import type { Result, ResultStream } from '../core/result'
import type { RemoteRequest } from './middleware'
import { createQueue } from '../core/queue'
import type { Incoming } from './exchange'
import { fromResponse } from './exchange'
import { Failure, toFailure } from './failure'
import { toResult } from './parse'
import { fetchWithinOrigin } from './redirects'
import type { StreamTransport } from './stream-transport'
import { validateRequest } from './validate'

const overSSE: StreamTransport = ({ url, fetchOptions }, { open, reply, next, end }, maxBytes) => {
  // The request is as the middleware left it. The client is here to read the stream.
  async function fetchFn(_: string, { signal }: RequestInit): Promise<Response> {
    const headers = { ...fetchOptions.headers, accept: 'text/event-stream' }
    const response = await fetchWithinOrigin(url, { ...fetchOptions, signal, headers }).catch((error) => {
      end(error)
      throw error
    })
    const isEventStream = response.ok && response.headers.get('content-type')?.startsWith('text/event-stream')
    if (isEventStream) return failAtEnd(response)

    await fromResponse(response, maxBytes).then(reply, end)
    // The sink has ended by now, so this only stops the client.
    throw new Error('The reply is not an event stream.')
  }

  const client = createClient({ url, retryAttempts: 0, fetchFn })
  return client.subscribe({ query: '' }, { next, error: end, complete: end }, { connected: open })
}

/** Rejects with a `Failure` if the stream does not open. One that fails later throws `explain(failure)`. */
export async function openStream(
  given: RemoteRequest,
  remote: RemoteSettings,
  explain: (failure: Failure) => Error,
): Promise<ResultStream | Incoming> {
  const client = remote.streamTransport ? 'websocket' : 'fetch'
  const { url, ...fetchOptions } = validateRequest({ ...given.fetchOptions, url: given.url }, client)
  const request = { ...given, url, fetchOptions }

  return new Promise((resolve, reject) => {
    let isOpen = false
    const queue = createQueue<Result>(() => {
      clearTimeout(timer)
      stop()
    })
    let isOver = false
    function end(error?: unknown): void {
      if (isOver) return
      isOver = true
      if (!isOpen) reject(toFailure(error))
      queue.end(isOpen && error ? explain(toFailure(error)) : undefined)
    }
    const timeOut = (): void => end(new Failure('REMOTE_TIMEOUT', `no stream within ${remote.timeout} ms`))
    const timer = setTimeout(timeOut, remote.timeout)

    const stop = (remote.streamTransport ?? overSSE)(request, {
      end,
      open() {
        isOpen = true
        clearTimeout(timer)
        resolve(queue.items)
      },
      reply(incoming) {
        resolve(incoming)
        end()
      },
      next(payload) {
        try {
          queue.push(toResult(payload))
        }
        catch (error) {
          end(error)
        }
      },
    }, remote.maxResponseBytes)
  })
}
