// The files of each Nuxt contender.
import { join } from 'node:path'
import { feedSchema, JOIN, OPERATIONS } from './feed.mjs'
import { GITHUB_SDL, ROOT } from '../harness.mjs'

const FEED = JSON.stringify(join(import.meta.dirname, 'feed.mjs'))
const ORDERS = JSON.stringify(join(import.meta.dirname, 'orders.mjs'))
const config = options => `export default defineNuxtConfig({ compatibilityDate: '2026-12-01', ...${JSON.stringify(options)} })`
export const ours = graphql => config({ modules: [join(ROOT, 'dist/module.mjs')], graphql })

const localSchema = {
  'server/graphql/schema.ts': `import { createSchema } from 'graphql-yoga'; import { fullSchema } from ${FEED}; export const schema = createSchema(fullSchema())`,
}
const context = { 'server/graphql/context.ts': `export { createContext } from ${FEED}` }
const heapRoute = { 'server/api/heap.ts': 'export default defineEventHandler(() => { gc(); gc(); return process.memoryUsage() })' }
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
    ...context,
    'app/operations.gql': Object.values(OPERATIONS).join('\n'),
    'app/app.vue': page(`useGraphQLQuery('RemoteFeed', ${PAGE_VARIABLES})`),
    ...heapRoute,
  },

  plugin: {
    'nuxt.config.ts': ours({ schemas: { local, remote: { type: 'remote', url: upstream } } }),
    ...localSchema,
    ...context,
    'app/operations.gql': OPERATIONS.Feed,
    'server/graphql/config.ts': 'export default defineGraphQLServer({ plugins: [{ onExecute: () => ({ onExecuteDone() {} }) }] })',
  },

  // The features that add work to a request, apart from the app that measures the defaults.
  features: {
    'nuxt.config.ts': ours({ schemas: { local, remote: { type: 'remote', url: upstream } } }),
    ...localSchema,
    ...heapRoute,
    'app/operations.gql': [JOIN, 'subscription Ticks { tick }', ...['Hit', 'Miss'].map(name => OPERATIONS.RemoteFeed.replace('RemoteFeed', name))].join('\n'),
    // A miss looks the result up, fetches it and stores it, and by the next round it has expired.
    'server/graphql/config.ts': 'export default defineGraphQLServer({ responseCache: { session: () => null, operations: { Hit: 3_600_000, Miss: 1 } } })',
    'server/graphql/modules/editors.ts': `import { joinWith } from ${FEED}; export default defineGraphQLModule(joinWith(batchDelegateGraphQL, context => context.schemas.remote))`,
    'server/graphql/modules/ticks.ts': `export default defineGraphQLModule({
      typeDefs: 'type Subscription { tick: Int }',
      resolvers: { Subscription: { tick: { subscribe: () => useGraphQLPubSub().subscribe('tick') } } },
    })`,
    'server/api/publish.ts': `export default defineEventHandler(event => void useGraphQLPubSub().publish('tick', { tick: Number(getQuery(event).tick) }))`,
  },

  drizzle: {
    'nuxt.config.ts': ours({}),
    'server/graphql/schema.ts': `
      import { createDrizzleSchema } from ${JSON.stringify(join(ROOT, 'dist/runtime/drizzle/index.js'))}
      import { tables, useOrders } from ${ORDERS}
      export const schema = createDrizzleSchema({ tables, db: useOrders, permissions: { anonymous: { customers: true, lines: true, orders: { query: { where: () => ({ owner: { eq: 'ada' } }) } } } } })`,
    'app/operations.gql': 'query Orders($n: Int!) { orders(where: { id: { gt: $n } }, limit: 100) { id amount customer { name } lines { id product } } }',
    'server/api/orders.ts': `
      import { useOrders } from ${ORDERS}
      export default defineEventHandler(async event => ({ data: { orders: await (await useOrders()).query.orders.findMany({
        columns: { id: true, amount: true },
        with: { customer: { columns: { name: true } }, lines: { columns: { id: true, product: true }, orderBy: lines => lines.id } },
        where: (orders, { and, eq, gt }) => and(eq(orders.owner, 'ada'), gt(orders.id, Number(getQuery(event).n))),
        orderBy: orders => orders.id,
        limit: 100,
      }) } }))`,
  },

  // stitchSchemas, Yoga, toWebRequest and fetch; and beside it Yoga alone, on Node's request and response.
  baseline: {
    'nuxt.config.ts': config({}),
    ...localSchema,
    'server/api/graphql.ts': `
      import { batchDelegateToSchema } from '@graphql-tools/batch-delegate'
      import { buildHTTPExecutor } from '@graphql-tools/executor-http'
      import { stitchSchemas } from '@graphql-tools/stitch'
      import { buildSchema } from 'graphql'
      import { createYoga } from 'graphql-yoga'
      import { schema } from '../graphql/schema'
      import { joinWith } from ${FEED}
      const remote = { schema: buildSchema(${JSON.stringify(feedSchema('Remote').typeDefs)}), executor: buildHTTPExecutor({ endpoint: '${upstream}', fetch }) }
      const yoga = createYoga({ schema: stitchSchemas({ subschemas: [{ schema }, remote], ...joinWith(batchDelegateToSchema, () => remote) }), graphqlEndpoint: '/api/graphql', logging: false })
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
