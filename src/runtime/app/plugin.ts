import type { Client } from 'graphql-sse'
import type { NuxtApp, Plugin } from '#app'
import { defineNuxtPlugin } from '#imports'
import type { Call } from '../shared/wire'
import { carryErrorsInPayload } from './framework/payload'
import type { GraphQLErrorHookContext, GraphQLResponseHookContext } from './optional/outcome-hooks'

// Here, since an app's types include those of its plugins.
declare module '#app' {
  interface RuntimeNuxtHooks {
    /** Before each query, mutation and connection of a stream, in SSR too. Set `headers` in place. */
    'graphql:request': (request: Readonly<Call>) => void | Promise<void>
    /** Once for each `graphql:request` of a query or a mutation, however it has ended. */
    'graphql:response': (response: GraphQLResponseHookContext) => void | Promise<void>
    /** After a call has failed for the first time. */
    'graphql:error': (failure: GraphQLErrorHookContext) => void | Promise<void>
  }
}

const plugin: Plugin<{ graphqlSSE: () => Promise<Client> }> = defineNuxtPlugin({
  name: 'nuxt-graphql-stitch',
  // Before Nuxt reads the payload.
  order: -40,
  setup(nuxtApp) {
    carryErrorsInPayload()

    async function graphqlSSE(): Promise<Client> {
      if (import.meta.server) {
        throw new Error('`$graphqlSSE` works only in the browser. Call it in `onMounted` or an event handler.')
      }
      const sseClient = await import('./transport/sse-client')
      return sseClient.default(nuxtApp as NuxtApp)
    }
    return { provide: { graphqlSSE } }
  },
})

export default plugin
