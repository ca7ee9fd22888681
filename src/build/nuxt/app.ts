import { addImports, addPlugin, hasNuxtModule } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { defu } from 'defu'
import { join, resolve } from 'pathe'
import { isInside } from '../files'
import type { Project } from '../project'
import { addOptionalParts } from './optional-parts'

const COMPOSABLES = {
  useGraphQL: 'bound',
  useGraphQLQuery: 'query',
  useGraphQLMutation: 'mutation',
  useGraphQLSubscription: 'subscription',
  useGraphQLInfiniteQuery: 'infinite-query',
  useGraphQLCache: 'cache',
  useGraphQLClient: 'client',
  fetchGraphQLQuery: 'fetch-query',
}

export function addAppRuntime(project: Project, nuxt: Nuxt): void {
  const runtime = (path: string): string => join(project.runtimeDir, path)

  addImports(Object.entries(COMPOSABLES).map(([name, file]) => ({ name, from: runtime(`app/composables/${file}`) })))
  addImports({ name: 'GraphQLRequestError', from: runtime('shared/error') })
  addPlugin(runtime('app/plugin'))
  addPlugin({ src: runtime('app/optional/server-plugin'), mode: 'server' })
  if (hasI18n(nuxt)) addPlugin({ src: runtime('app/i18n-plugin'), mode: 'client' })
  if (!project.dev) addOptionalParts(project)
  nuxt.options.build.transpile.push(project.runtimeDir)

  const config = nuxt.options.runtimeConfig.public
  config.graphql = defu(config.graphql ?? {}, project.options.client) as typeof config.graphql

  // Nuxt would prefetch streams, uploads and storage on every page, whether or not the app uses them.
  nuxt.hook('build:manifest', (manifest) => {
    const isOurs = (id: string): boolean => isInside(resolve(nuxt.options.srcDir, id), project.runtimeDir)
    for (const chunk of Object.values(manifest)) chunk.dynamicImports &&= chunk.dynamicImports.filter(id => !isOurs(id))
  })

  // Vite finds these only when a page first needs them, and then reloads it.
  nuxt.options.vite = defu(nuxt.options.vite, { optimizeDeps: { include: optimizedDependencies(project) } })
}

export function hasI18n(nuxt: Nuxt): boolean {
  return hasNuxtModule('@nuxtjs/i18n', nuxt)
}

function optimizedDependencies({ runtimeDir }: Project): string[] {
  const importer = runtimeDir.includes('/node_modules/') ? 'nuxt-graphql-stitch > ' : ''
  return ['graphql-request', 'graphql-sse'].map(name => importer + name)
}
