import type { Client } from 'graphql-sse'
import { createClient } from 'graphql-sse'
import type { NuxtApp } from '#app'
import { headersFor } from './request'
import { endpointOf } from './settings'

/** The client behind `$graphqlSSE`, for ad-hoc documents. */
export default function sseClientOf(nuxtApp: NuxtApp & { _graphqlSSE?: Client }): Client {
  return nuxtApp._graphqlSSE ??= createClient({
    url: endpointOf(nuxtApp),
    headers: request => headersFor(nuxtApp, {
      name: request?.operationName ?? '',
      type: 'subscription',
      variables: request?.variables ?? {},
      headers: {},
    }),
  })
}
