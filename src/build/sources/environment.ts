import type { Nuxt } from '@nuxt/schema'
import type { TransformOptions } from 'esbuild'
import { join } from 'pathe'
import type { Project } from '../project'
import type { RollupPlugin } from './rollup-plugins'

/** Modules that exist only in memory, by id. */
export type VirtualModules = Record<string, string | (() => string | Promise<string>)>

/** What server code can rely on inside Nitro. */
export interface ServerEnvironment {
  alias: Record<string, string>
  /** Further places to look for packages, which matter where a package manager does not hoist. */
  moduleDirs?: string[]
  /** Export conditions, besides Node's own. */
  conditions?: string[]
  virtual: VirtualModules
  /** Code that runs before the user's file. */
  prelude: string
  /** A virtual module whose exports stand in for undeclared names. */
  globals?: string
  define: Record<string, string>
  /** The app's settings for TypeScript and JSX. */
  syntax?: Pick<TransformOptions, 'tsconfigRaw' | 'jsx' | 'jsxFactory' | 'jsxFragment' | 'jsxImportSource'>
  injectImports: (code: string, file: string) => Promise<string>
  /** Puts a handle in the place of each `graphql()` and selection. */
  replaceCalls?: (code: string, file: string, isRunning: boolean) => Promise<string>
  /** Applies the app's `replace` option. */
  replace?: (code: string, file: string) => string
  /** Whether the server bundles a package, given its specifier or the path of its file. */
  isInlined?: (id: string, importer: string) => boolean
  /** Whether the server leaves an import for its host to supply. */
  isExternal?: (id: string, importer: string) => boolean
  /** Whether a `raw:` import of this file gives bytes. */
  isBinary?: (file: string) => boolean
  /** Whether the code will answer operations. The generated modules and the server utils are then the real ones. */
  isRunning?: boolean
  /** What is not sure to work this early in a build. A schema that fails with it is tried without. */
  extras?: Extras
}

export interface Extras {
  /** They come before the environment's own. A generated file is listed by its path. */
  virtual: VirtualModules
  plugins: RollupPlugin[]
  /** Rollup's parser, for those plugins. */
  parse?: (code: string, options?: object) => unknown
}

const text = JSON.stringify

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

export function metaFlags(dev: boolean): Record<string, string> {
  return { 'import.meta.env': 'process.env', 'import.meta.dev': text(dev), 'import.meta.server': 'true', 'import.meta.client': 'false' }
}
