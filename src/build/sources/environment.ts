import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { join, resolve } from 'pathe'
import type { Project } from '../project'
import type { ServerEnvironment } from './bundle'

const text = JSON.stringify

/**
 * Nitro's real runtime around an empty app: the app's aliases, auto-imports, runtime config and
 * server assets, but none of its plugins, handlers or storage mounts, which a build must not start.
 */
export async function nitro2Environment(nitro: Nitro): Promise<ServerEnvironment> {
  const { options, unimport } = nitro
  // Files may have come or gone in `server/utils` since the last scan.
  await unimport?.scanImportsFromDir()

  return {
    alias: options.alias,
    moduleDirs: options.nodeModulesDirs,
    virtual: {
      ...options.virtual,
      '#imports': async () => await unimport?.toExports() ?? '',
      '#nitro-internal-virtual/plugins': 'export const plugins = []',
      '#nitro-internal-virtual/server-handlers': 'export const handlers = []',
      '#nitro-internal-virtual/app-config': 'export const appConfig = {}',
      '#nitro-internal-virtual/storage': [
        `import { createStorage } from 'unstorage'`,
        `import files from 'unstorage/drivers/fs-lite'`,
        `export const storage = createStorage()`,
        ...options.serverAssets.map(({ baseName, dir }) =>
          `storage.mount(${text(`assets:${baseName}`)}, files({ base: ${text(resolve(options.srcDir, dir))}, readOnly: true }))`),
      ].join('\n'),
    },
    // Creating the app defines the global `$fetch`.
    prelude: `import { useNitroApp } from 'nitropack/runtime'; useNitroApp()`,
    define: {
      'process.env.RUNTIME_CONFIG': text({ ...options.runtimeConfig, app: { ...options.runtimeConfig.app, baseURL: options.runtimeConfig.app?.baseURL ?? '/' } }),
      ...metaFlags(options.dev),
    },
    tsconfigRaw: text(options.esbuild?.options?.tsconfigRaw ?? {}),
    injectImports: async (code, file) => (await unimport?.injectImports(code, file))?.code ?? code,
  }
}

const FRAMEWORK = /^(?:nitro|h3|nuxt|#)|\/@nuxt\/nitro[^/]*\//

/** Nitro 3's runtime exists only inside its own build. So the runtime config is real here, and the rest of it is inert. */
export async function nitro3Environment(nuxt: Nuxt, { runtimeDir, alias, dev }: Project): Promise<ServerEnvironment> {
  const imports = (await nuxt.serverBuild.imports?.() ?? []).filter(({ type }) => !type)
  const byName = new Map(imports.toSorted((a, b) => (a.priority ?? 0) - (b.priority ?? 0)).map(entry => [entry.as ?? entry.name, entry]))
  const framework = [
    `const useRuntimeConfig = () => (${text(nuxt.options.runtimeConfig)})`,
    `module.exports = Object.create(require(${text(join(runtimeDir, 'isolate/inert'))}).inert, { useRuntimeConfig: { value: useRuntimeConfig, enumerable: true } })`,
  ].join('\n')

  return {
    alias: { ...alias, ...nuxt.options.nitro.alias as Record<string, string> },
    virtual: {
      ...Object.fromEntries(['nuxt/server', 'nitro', 'nitro/runtime-config', 'nitro/app', 'nitro/kv', 'nitro/storage', 'nitro/cache', 'nitropack/runtime'].map(id => [id, framework])),
      '#imports': [...byName].map(([as, { name, from }]) => `export { ${name} as ${as} } from ${text(FRAMEWORK.test(from) ? 'nuxt/server' : from)}`).join('\n'),
    },
    globals: '#imports',
    prelude: '',
    define: metaFlags(dev),
    injectImports: async code => code,
  }
}

function metaFlags(dev: boolean): Record<string, string> {
  return { 'import.meta.env': 'process.env', 'import.meta.dev': text(dev), 'import.meta.server': 'true', 'import.meta.client': 'false' }
}
