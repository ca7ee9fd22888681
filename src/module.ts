import { createResolver, defineNuxtModule } from '@nuxt/kit'
import { watchProject } from './build/dev/watch'
import { addAliases } from './build/nuxt/aliases'
import { addAppRuntime } from './build/nuxt/app'
import { addGeneratedModules } from './build/nuxt/generation'
import { describeHost } from './build/nuxt/host'
import { addPins } from './build/nuxt/pins'
import { addServerRuntime } from './build/nuxt/server'
import { resolveProject } from './build/project'
import type { ModuleOptions } from './options'
import { parseOptions } from './options'

export type { ModuleOptions }

export default defineNuxtModule<ModuleOptions>({
  meta: { name: 'nuxt-graphql-stitch', configKey: 'graphql', compatibility: { nuxt: '>=4.0.0' } },
  setup(input, nuxt) {
    const runtimeDir = createResolver(import.meta.url).resolve('./runtime')
    const project = resolveProject(parseOptions(input), describeHost(nuxt, runtimeDir))
    const generation = addGeneratedModules(project, nuxt)
    addAliases(project, nuxt)
    addServerRuntime(project, nuxt)
    addAppRuntime(project, nuxt)
    if (project.dev) watchProject(project, generation, nuxt)
    else addPins(project, generation)
  },
})
