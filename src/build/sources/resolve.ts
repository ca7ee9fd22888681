// Finds what an import means inside the server, and whether the loader bundles it or leaves it to Node.
import { existsSync, readFileSync } from 'node:fs'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild'
import { dirname, isAbsolute, join, normalize, resolve } from 'pathe'
import { resolveAlias } from 'pathe/utils'
import { isInside } from '../files'
import type { Project } from '../project'
import type { ServerEnvironment, VirtualModules } from './environment'
import type { PluginRunner } from './rollup-plugins'

/** As in Node, `.js` comes before `.mjs`: graphql has both for its `"main": "index"`, and they are two copies. */
export const EXTENSIONS = ['.ts', '.js', '.mjs', '.json', '.node', '.tsx', '.jsx', '.cjs', '.mts', '.cts']

/** The `pluginData` of a look-up that esbuild is to do by itself. */
export const PLAIN_LOOKUP = 'plain'

// These depend on the schema that is being loaded. Any other `#graphql…` is the app's own.
const GENERATED = /^#graphql(?:-stitch\/|\/(?:registry|operations|zod|schema|context|resolvers|middleware)$)/
// Nitro bundles these, since they import modules that only a bundler can supply.
const FRAMEWORK_PACKAGES = /^(?:nitropack|nuxt|@nuxt\/nitro-server)(?:\/|$)/
// A second copy of it would not accept the first one's schema.
const GRAPHQL_PACKAGE = /^graphql(?:\/|$)/
const MODULE_SYNTAX = /^(?:import\s*[{*"']|import\s+[\w$]+\s*(?:,|from\b)|export\s*[{*]|export\s+[a-z])/m

export type Import = Pick<OnResolveArgs, 'path' | 'kind' | 'importer' | 'resolveDir'>

export interface Resolver {
  resolveImport: (request: Import) => Promise<OnResolveResult>
  /** The file alone, with no plugin asked. */
  findFile: (request: Import) => Promise<OnResolveResult>
}

export interface ResolverParts {
  project: Project
  environment: ServerEnvironment
  virtual: VirtualModules
  plugins: PluginRunner
}

/** Whether a file is the app's or a layer's, even where that layer is an installed package. */
export function isOwnCode(file: string, { layers }: Pick<Project, 'layers'>): boolean {
  return !file.includes('/node_modules/')
    || layers.some(({ root }) => isInside(file, root) && !file.slice(root.length).includes('node_modules/'))
}

export function createResolver(esbuild: PluginBuild, parts: ResolverParts): Resolver {
  const { project, environment, virtual, plugins } = parts

  function withoutAlias(path: string): string {
    const id = path.replace(/^raw:/, '')
    return id.startsWith('file:') ? normalize(fileURLToPath(id)) : resolveAlias(id, environment.alias)
  }

  function findVirtual({ path, resolveDir }: Import): string | undefined {
    const id = withoutAlias(path)
    const file = id.startsWith('.') ? resolve(resolveDir, id) : id
    const suffixes = isAbsolute(file) ? ['', '/index'].flatMap(name => EXTENSIONS.map(ending => name + ending)) : []
    return [path, file, ...suffixes.map(suffix => file + suffix)].find(name => Object.hasOwn(virtual, name))
  }

  async function findFile({ path, kind, importer, resolveDir }: Import): Promise<OnResolveResult> {
    const id = withoutAlias(path)
    const lookUp = (from: string): Promise<OnResolveResult> =>
      esbuild.resolve(id, { kind, importer, resolveDir: from, pluginData: PLAIN_LOOKUP })

    const found = await lookUp(resolveDir)
    if (!isPackageName(id)) return preferMjs(id, found)
    if (found.path) return found
    // Nitro also finds its own packages, and those that a module brings along.
    for (const directory of [project.runtimeDir, ...environment.moduleDirs ?? []]) {
      const elsewhere = await lookUp(directory)
      if (elsewhere.path) return elsewhere
    }
    return found
  }

  function needsBundling(id: string, file: string, importer: string): boolean {
    if (!isPackageName(id) || isOwnCode(file, project) || !/\.(?:[cm]?js|node)$/.test(file)) return true
    if (GRAPHQL_PACKAGE.test(id) || file.endsWith('.node')) return false
    const isInlined = [id, file].some(name => environment.isInlined?.(name, importer))
    return isInlined || FRAMEWORK_PACKAGES.test(id) || isWrittenForBundlers(file)
  }

  function resolveMissing({ path, kind, importer }: Import, failure: OnResolveResult): OnResolveResult {
    const id = withoutAlias(path)
    const existsLater = /^(?:#|[a-z]{2,}:)/.test(id) || isInside(id, project.buildDir)
    if (environment.isExternal?.(path, importer)) return { path, namespace: 'inert' }
    // Nitro and the module import such modules too, and none of those comes from an app's plugin.
    const isFromApp = isAbsolute(importer) && isOwnCode(importer, project) && !isInside(importer, project.runtimeDir)
    if (existsLater) return { path, namespace: isFromApp ? 'missing' : 'inert' }
    // As an external, an optional package fails only if it is really imported.
    return isPackageName(id) && kind !== 'import-statement' ? { path, external: true } : failure
  }

  async function resolveImport(given: Import): Promise<OnResolveResult> {
    const { isRunning } = environment
    if (!isRunning && GENERATED.test(given.path)) return { path: given.path, namespace: 'inert' }

    // As in Rollup, the app's plugins come first.
    const byPlugin = await plugins.resolveId(given.path, given.importer)
    const request = { ...given, path: byPlugin?.id ?? given.path }
    const { path, kind, importer } = request
    const pluginData = request.resolveDir || project.rootDir

    const virtualId = findVirtual(request)
    if (virtualId) return { path: virtualId, namespace: 'virtual', pluginData }

    const found = await findFile(request)
    const isPluginModule = byPlugin && !byPlugin.external && (!found.path || !!found.suffix)
    if (isPluginModule) return { path, namespace: 'plugin', pluginData }
    if (!found.path) return byPlugin ? { path, namespace: 'inert' } : resolveMissing(request, found)

    const file = normalize(found.path)
    if (path.startsWith('raw:')) return { path: found.path, namespace: 'raw' }
    if (!isRunning && isInside(file, join(project.runtimeDir, 'server/utils'))) return { path, namespace: 'inert' }
    if (needsBundling(withoutAlias(path), file, importer)) {
      // An auto-import that nothing uses must not run.
      return { path: found.path, suffix: found.suffix, sideEffects: importer !== '#imports' }
    }
    return { path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href, external: true }
  }

  return { resolveImport, findFile }
}

function isPackageName(id: string): boolean {
  return !id.startsWith('.') && !isAbsolute(id)
}

/** For a path with no extension, Nitro tries `.mjs` before `.js`. */
function preferMjs(id: string, found: OnResolveResult): OnResolveResult {
  if (!found.path?.endsWith('.js') || id.endsWith('.js')) return found
  const twin = found.path.replace(/\.js$/, '.mjs')
  return existsSync(twin) ? { ...found, path: twin } : found
}

/** An ES module in a package that does not say so. Such code often leaves out extensions, which Node needs. */
function isWrittenForBundlers(file: string): boolean {
  return file.endsWith('.js') && packageTypeOf(dirname(file)) !== 'module'
    && MODULE_SYNTAX.test(readFileSync(file, 'utf8'))
}

function packageTypeOf(directory: string): string | undefined {
  const manifest = join(directory, 'package.json')
  if (existsSync(manifest)) return /"type"\s*:\s*"(module|commonjs)"/.exec(readFileSync(manifest, 'utf8'))?.[1]
  return dirname(directory) === directory ? undefined : packageTypeOf(dirname(directory))
}
