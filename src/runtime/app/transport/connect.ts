// One connection of one subscription, from its request to its end.
import type { Client, Sink } from 'graphql-sse'
import { createClient, NetworkError } from 'graphql-sse'
import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import { networkFailure, toOutcome } from '../../shared/error'
import { failAtEnd } from '../../shared/sse'
import type { Call, ResponseBody } from '../../shared/wire'
import { encodeCall } from '../../shared/wire'
import { pins } from './pins'
import type { Send } from './send'
import { endpointOf } from './settings'
import { subscribeOnShared, usesSingleConnection } from './single-connection'
import type { Receiver } from './stand-in'
import { standInHolder } from './stand-in'

/** A `Send` that resolves when the connection ends: with no error only if the server completed the stream. */
export function connect({ onOpen, onResult }: Receiver, epoch: number): Send {
  const standIn = import.meta.test && standInHolder().__graphqlStandIn
  if (standIn) return (_, call, signal) => standIn.connect(call, signal, { onOpen, onResult })

  return (nuxtApp, call, signal) => new Promise<Outcome>((resolve) => {
    const { name, variables, headers } = call
    const params = { query: '', operationName: name, variables, extensions: { client: pins[name] ?? '' } }

    function end(outcome: Outcome | Promise<Outcome>): void {
      resolve(outcome)
      unsubscribe()
    }

    const sink: Sink<object> = {
      next(result) {
        const outcome = toOutcome(result as ResponseBody, 200)
        // A result without `data` is about the stream, not about one event.
        if ('data' in result) onResult(outcome)
        else end(outcome)
      },
      error: error => end(failureOf(error)),
      complete: () => end({}),
    }
    const unsubscribe = usesSingleConnection(nuxtApp)
      ? subscribeOnShared({ url: `${endpointOf(nuxtApp)}/stream`, headers, epoch }, params, sink, onOpen)
      : ownClient(nuxtApp, call).subscribe(params, sink, { connected: onOpen })
    signal?.addEventListener('abort', () => end({}))
  })
}

function ownClient(nuxtApp: NuxtApp, call: Call): Client {
  // The client posts the variables itself.
  const [path] = encodeCall({ ...call, variables: {} }, pins[call.name])
  return createClient({
    url: endpointOf(nuxtApp) + path,
    headers: call.headers,
    retryAttempts: 0,
    fetchFn: (url: string, init: RequestInit) => fetch(url, init).then(failAtEnd),
  })
}

async function failureOf(error: unknown): Promise<Outcome> {
  const response = error instanceof NetworkError ? error.response as Response | undefined : undefined
  return response ? toOutcome(await response.clone().text(), response.status) : networkFailure(error)
}
