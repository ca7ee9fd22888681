import type { Nitro } from 'nitropack/types'
import { resolve } from 'pathe'
import type { ServerEnvironment } from './bundle'

const text = JSON.stringify

/**
 * Nitro's real runtime around an empty app: the app's aliases, auto-imports, runtime config and
 * server assets, but none of its plugins, handlers or storage mounts, which a build must not start.
 */
export async function nitroEnvironment(nitro: Nitro): Promise<ServerEnvironment> {
  const { options, unimport } = nitro
  // Files may have come or gone in `server/utils` since the last scan.
  await unimport?.scanImportsFromDir()

  return {
    alias: options.alias,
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
      'import.meta.env': 'process.env',
      'import.meta.dev': text(options.dev),
      'import.meta.server': 'true',
      'import.meta.client': 'false',
    },
    tsconfigRaw: text(options.esbuild?.options?.tsconfigRaw ?? {}),
    injectImports: async (code, file) => (await unimport?.injectImports(code, file))?.code ?? code,
  }
}
