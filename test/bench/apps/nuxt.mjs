// The files of each Nuxt contender.
import { join } from 'node:path'
import { feedSchema, OPERATIONS } from './feed.mjs'
import { GITHUB_SDL, ROOT } from '../harness.mjs'

const FEED = JSON.stringify(join(import.meta.dirname, 'feed.mjs'))
const config = options => `export default defineNuxtConfig({ compatibilityDate: '2026-12-01', ...${JSON.stringify(options)} })`
const ours = graphql => config({ modules: [join(ROOT, 'dist/module.mjs')], graphql })

const localSchema = {
  'server/graphql/schema.ts': `import { createSchema } from 'graphql-yoga'; import { feedSchema } from ${FEED}; export const schema = createSchema(feedSchema())`,
}
const local = { type: 'local', path: 'server/graphql/schema.ts' }

const page = call => `<template><ul><li v-for="post in posts" :key="post.id">{{ post.title }} by {{ post.author.name }}</li></ul></template>
<script setup>
const n = Number(useRoute().query.n)
const results = await Promise.all([0, 1, 2, 3, 4].map(index => ${call}))
const posts = results.flatMap(({ data }) => (data.value.data ?? data.value).feedRemote)
</script>`
const PAGE_VARIABLES = '{ n: (n + index * 200) % 1000 }'

export const nuxtApps = upstream => ({
  ours: {
    'nuxt.config.ts': ours({ schemas: { local, remote: { type: 'remote', url: upstream } } }),
    ...localSchema,
    'app/operations.gql': Object.values(OPERATIONS).join('\n'),
    'app/app.vue': page(`useGraphQLQuery('RemoteFeed', ${PAGE_VARIABLES})`),
    'server/api/heap.ts': `export default defineEventHandler(() => { gc(); gc(); return process.memoryUsage() })`,
  },

  // stitchSchemas, Yoga, toWebRequest and fetch; and beside it Yoga alone, on Node's request and response.
  baseline: {
    'nuxt.config.ts': config({}),
    ...localSchema,
    'server/api/graphql.ts': `
      import { buildHTTPExecutor } from '@graphql-tools/executor-http'
      import { stitchSchemas } from '@graphql-tools/stitch'
      import { buildSchema } from 'graphql'
      import { createYoga } from 'graphql-yoga'
      import { schema } from '../graphql/schema'
      const remote = { schema: buildSchema(${JSON.stringify(feedSchema('Remote').typeDefs)}), executor: buildHTTPExecutor({ endpoint: '${upstream}', fetch }) }
      const yoga = createYoga({ schema: stitchSchemas({ subschemas: [{ schema }, remote] }), graphqlEndpoint: '/api/graphql', logging: false })
      export default defineEventHandler(event => yoga.fetch(toWebRequest(event)))`,
    'server/api/constant.ts': `export default defineEventHandler(() => ({ data: { hello: 'Hello, 7!' } }))`,
    'server/api/yoga.ts': `
      import { createYoga } from 'graphql-yoga'
      import { schema } from '../graphql/schema'
      const yoga = createYoga({ schema, graphqlEndpoint: '/api/yoga', logging: false })
      export default defineEventHandler(event => yoga(event.node.req, event.node.res))`,
  },

  middleware: {
    'nuxt.config.ts': config({ modules: ['nuxt-graphql-middleware'], graphqlMiddleware: { graphqlEndpoint: upstream, downloadSchema: false } }),
    'schema.graphql': feedSchema('Remote').typeDefs,
    'app/operations.graphql': OPERATIONS.RemoteFeed,
    'app/app.vue': page(`useAsyncGraphqlQuery('RemoteFeed', ${PAGE_VARIABLES})`),
  },

  alone: { 'nuxt.config.ts': ours({ schemas: { local } }), ...localSchema, 'app/operations.gql': OPERATIONS.Hello },
  github: {
    'nuxt.config.ts': ours({ schemas: { local, github: { type: 'remote', sdl: GITHUB_SDL, prefix: 'GitHub' } } }),
    ...localSchema,
    'app/operations.gql': OPERATIONS.Hello,
  },
})
