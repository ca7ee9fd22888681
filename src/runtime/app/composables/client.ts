import { GraphQLClient } from 'graphql-request'
import type { NuxtApp } from '#app'
import { useNuxtApp } from '#imports'
import type { Outcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import type { Call, FetchInit, ResponseBody, Variables } from '../../shared/wire'
import { exchange } from '../optional/outcome-hooks'
import { bridgeOf } from '../transport/bridge'
import type { Send } from '../transport/send'
import { endpointOf } from '../transport/settings'

// In a JSON body: at the start of the document, or of one of its lines.
const MUTATION = /(?:"query":"|\\n)\s*mutation\b/

type DescribedInit = RequestInit & { operationName?: string, variables?: Variables }

/** A graphql-request client for ad-hoc documents. It sends the app's headers, and in SSR the visitor's. */
export function useGraphQLClient(): GraphQLClient {
  const nuxtApp = useNuxtApp()
  const origin = import.meta.server ? 'http://localhost' : location.origin

  return new GraphQLClient(origin + endpointOf(nuxtApp), {
    // With a middleware, `fetch` gets the operation's name and variables too.
    requestMiddleware: request => request,
    fetch: (url, init = {}) => fetchWithinHooks(nuxtApp, String(url), init),
  })
}

async function fetchWithinHooks(nuxtApp: NuxtApp, url: string, init: DescribedInit): Promise<Response> {
  const call: Call = {
    name: init.operationName ?? '',
    type: MUTATION.test(String(init.body)) ? 'mutation' : 'query',
    variables: init.variables ?? {},
    headers: Object.fromEntries(new Headers(init.headers)),
  }

  let response: Response | undefined
  const via: Send = async (_, { headers }) => {
    const received = await fetchAnywhere(nuxtApp, url, { ...init, headers })
    const outcome = outcomeOf(await received.clone().text(), received.status)
    response = received
    return outcome
  }
  const { error } = await exchange(nuxtApp, call, { via, signal: init.signal ?? undefined, isAdHoc: true })
  if (!response) throw error?.cause ?? init.signal?.reason
  return response
}

/** A batch has several results, and stands here as its first failure, or its first. */
function outcomeOf(text: string, status: number): Outcome {
  if (!text.startsWith('[')) return toOutcome(text, status)
  const outcomes = (JSON.parse(text) as ResponseBody[]).map(body => toOutcome(body, status))
  return outcomes.find(({ error }) => error) ?? outcomes[0] ?? {}
}

async function fetchAnywhere(nuxtApp: NuxtApp, url: string, init: FetchInit): Promise<Response> {
  if (import.meta.client) return fetch(url, init)
  const { bridge, event } = await bridgeOf(nuxtApp)
  return bridge.fetch(event, new URL(url).search, init)
}
