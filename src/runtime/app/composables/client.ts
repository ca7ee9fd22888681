import { GraphQLClient } from 'graphql-request'
import { useNuxtApp } from '#imports'
import type { Bridge, HeaderMap, OperationType, Variables } from '../../shared/wire'
import { headersFor } from '../transport/request'
import { endpointOf } from '../transport/settings'

/** A graphql-request client for ad-hoc documents. It sends the app's headers, and in SSR the visitor's. */
export function useGraphQLClient(): GraphQLClient {
  const nuxtApp = useNuxtApp()

  return new GraphQLClient((import.meta.server ? 'http://localhost' : location.origin) + endpointOf(nuxtApp), {
    async requestMiddleware(init) {
      const type = (/(?:"query":"|\\n)\s*(mutation)\b/.exec(String(init.body))?.[1] ?? 'query') as OperationType
      const call = { name: init.operationName ?? '', type, variables: init.variables as Variables ?? {}, headers: Object.fromEntries(new Headers(init.headers)) }
      return { ...init, headers: await headersFor(nuxtApp, call) }
    },
    async fetch(url, init) {
      if (import.meta.client) return fetch(url, init)
      const { event } = nuxtApp.ssrContext!
      return (await (event.context.$graphql as Bridge<unknown>)()).fetch(event, new URL(String(url)).search, init as { headers: HeaderMap })
    },
  })
}
