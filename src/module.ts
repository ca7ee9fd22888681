import { createResolver, defineNuxtModule } from '@nuxt/kit'
import { addDevelopment } from './build/dev'
import { addAliases } from './build/nuxt/aliases'
import { addAppRuntime } from './build/nuxt/app'
import { addMacroImports, followAppImports } from './build/nuxt/auto-imports'
import type { ModuleHooks } from './build/nuxt/extension'
import { collectExtension } from './build/nuxt/extension'
import { addGeneratedModules } from './build/nuxt/generation'
import { describeHost } from './build/nuxt/host'
import { addMacroTransform } from './build/nuxt/macros'
import { addNameWarnings } from './build/nuxt/name-warnings'
import { addPins } from './build/nuxt/pins'
import { addPreset } from './build/nuxt/preset'
import { claimRoutes } from './build/nuxt/route-rules'
import { addServerBundling, addServerRuntime } from './build/nuxt/server'
import { keepClosuresYoung } from './build/nuxt/young-closures'
import { resolveProject } from './build/project'
import { addTesting } from './build/testing/plugin'
import type { ModuleOptions } from './options'
import { parseOptions } from './options'

export type { ModuleHooks, ModuleOptions }

export default defineNuxtModule<ModuleOptions>({
  meta: { name: 'nuxt-graphql-stitch', configKey: 'graphql', compatibility: { nuxt: '>=4.0.0' } },
  setup(input, nuxt) {
    const options = parseOptions(input)
    const runtimeDir = createResolver(import.meta.url).resolve('./runtime')
    const appImports = followAppImports(nuxt)

    // Other modules may add sources, whether they come before or after this one.
    nuxt.hook('modules:done', async () => {
      const project = resolveProject(options, describeHost(nuxt, runtimeDir), await collectExtension(nuxt))
      const isOurs = addMacroImports(project, appImports, nuxt)
      const generation = addGeneratedModules(project, isOurs, nuxt)
      addMacroTransform(project, generation, isOurs, nuxt)
      addAliases(project, nuxt)
      addServerRuntime(project, nuxt)
      addServerBundling(project, generation, nuxt)
      if (project.adapter === 'h3' && !project.dev) keepClosuresYoung(nuxt)
      claimRoutes(project, nuxt)
      addAppRuntime(project, nuxt)
      addPreset(project, generation, nuxt)
      if (nuxt.options.test) addTesting(project, generation)
      if (project.dev) return addDevelopment(project, generation, nuxt)
      addPins(project, generation)
      // Vitest watches, and would be told that each new operation does not exist.
      if (!project.test) addNameWarnings(project, generation, nuxt)
    })
  },
})
