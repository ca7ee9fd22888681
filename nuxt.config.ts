// Points the Nuxt CLI and editors at the playground, and gives the type checker its generated modules.
export default defineNuxtConfig({
  extends: ['./playground'],
  graphql: { codegen: { documents: '{app,server}/**/*.gql', saveSchema: 'playground/server/graphql/schema.graphql' } },
})
