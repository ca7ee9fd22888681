import { createClient, NetworkError } from 'graphql-sse'
import type { Outcome } from '../../shared/error'
import { networkFailure, toOutcome } from '../../shared/error'
import { encodeCall } from '../../shared/wire'
import { pins } from './pins'
import type { Send } from './send'
import { endpointOf } from './settings'

export interface Receiver {
  onOpen: () => void
  onResult: (outcome: Outcome) => void
}

/** A `Send` that holds one connection, and resolves when it ends: with no error only if the server completed the stream. */
export function connect({ onOpen, onResult }: Receiver): Send {
  return (nuxtApp, call, signal) => new Promise<Outcome>((resolve) => {
    const client = createClient({
      url: endpointOf(nuxtApp) + encodeCall({ ...call, variables: {} }, pins[call.name])[0],
      headers: call.headers,
      retryAttempts: 0,
    })
    const end = (outcome: Outcome | Promise<Outcome>): void => {
      resolve(outcome)
      unsubscribe()
    }
    const unsubscribe = client.subscribe({ query: '', variables: call.variables }, {
      next(result) {
        const outcome = toOutcome(JSON.stringify(result), 200)
        // A result without `data` is about the stream, not about one event.
        if ('data' in result) onResult(outcome)
        else end(outcome)
      },
      error(error) {
        const response = error instanceof NetworkError ? error.response as Response | undefined : undefined
        end(response ? response.text().then(text => toOutcome(text, response.status)) : networkFailure(error))
      },
      complete: () => end({}),
    }, { connected: onOpen })
    signal!.addEventListener('abort', () => end({}))
  })
}
