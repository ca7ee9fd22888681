export default defineNuxtPlugin((nuxtApp) => {
  // This is where a token would go.
  nuxtApp.hook('graphql:request', ({ headers }) => {
    if (import.meta.client) headers['x-time-zone'] = Intl.DateTimeFormat().resolvedOptions().timeZone
  })
  // A query that the network lost is worth one more try.
  nuxtApp.hook('graphql:error', ({ type, error, retry }) => {
    if (type === 'query' && error.kind === 'network') retry()
  })
})
