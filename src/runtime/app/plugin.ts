import type { Client } from 'graphql-sse'
import type { NuxtApp, Plugin } from '#app'
import { defineNuxtPlugin, definePayloadReducer, definePayloadReviver } from '#imports'
import type { GraphQLRequestErrorData } from '../shared/error'
import { GraphQLRequestError } from '../shared/error'

const plugin: Plugin<{ graphqlSSE: () => Promise<Client> }> = defineNuxtPlugin({
  name: 'nuxt-graphql-stitch',
  // Before Nuxt reads the payload.
  order: -40,
  setup(nuxtApp) {
    if (import.meta.server) definePayloadReducer('GraphQLRequestError', (value: unknown) => value instanceof GraphQLRequestError && value.toJSON())
    else definePayloadReviver('GraphQLRequestError', (data: GraphQLRequestErrorData) => new GraphQLRequestError(data))

    let client: Client | undefined
    async function graphqlSSE(): Promise<Client> {
      if (import.meta.server) throw new Error('`$graphqlSSE` works only in the browser. Call it in `onMounted` or an event handler.')
      const { createSSEClient } = await import('./transport/sse-client')
      return client ??= createSSEClient(nuxtApp as NuxtApp)
    }
    return { provide: { graphqlSSE } }
  },
})

export default plugin
