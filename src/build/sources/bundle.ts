import { readFile } from 'node:fs/promises'
import { isBuiltin } from 'node:module'
import { pathToFileURL } from 'node:url'
import type { Loader, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild'
import { build } from 'esbuild'
import { dirname, extname, isAbsolute, join, normalize, resolve } from 'pathe'
import { resolveAlias } from 'pathe/utils'
import { isInside } from '../files'
import type { Project } from '../project'

/** What server code can rely on inside Nitro. */
export interface ServerEnvironment {
  alias: Record<string, string>
  /** Further places to look for packages, which matter where a package manager does not hoist. */
  moduleDirs?: string[]
  /** Modules that exist only in memory, by id. */
  virtual: Record<string, string | (() => string | Promise<string>)>
  /** Code that runs before the user's file. */
  prelude: string
  /** A virtual module whose exports stand in for undeclared names. */
  globals?: string
  define: Record<string, string>
  tsconfigRaw?: string
  injectImports: (code: string, file: string) => Promise<string>
}

const TEXT_EXTENSIONS = ['.graphql', '.gql', '.md', '.txt', '.html', '.htm', '.sql', '.css']
// Nitro bundles these, since they import modules that only a bundler can supply.
const BUNDLED_PACKAGES = /^(?:nitropack|nuxt|@nuxt\/nitro-server)(?:\/|$)/

/** Bundles a server file for Node, as a module that exports `load()`. Returns the project files that went into it. */
export async function bundleServerFile(file: string, outfile: string, project: Project, environment: ServerEnvironment): Promise<string[]> {
  const { metafile } = await build({
    stdin: {
      contents: `${environment.prelude}\nexport function load() { return import(${JSON.stringify(file)}) }`,
      resolveDir: project.rootDir,
    },
    outfile,
    absWorkingDir: project.rootDir,
    bundle: true,
    metafile: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    // Node ignores the `module` condition, and a package must resolve as it will in the server.
    conditions: [],
    logLevel: 'silent',
    define: environment.define,
    inject: environment.globals ? [environment.globals] : [],
    tsconfigRaw: environment.tsconfigRaw ?? '{}',
    loader: Object.fromEntries(TEXT_EXTENSIONS.map(extension => [extension, 'text' as const])),
    banner: { js: `import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);` },
    plugins: [serverPlugin(project, environment)],
  })
  return Object.keys(metafile.inputs).map(input => resolve(project.rootDir, input))
}

function serverPlugin(project: Project, environment: ServerEnvironment): Plugin {
  const isOwnCode = (file: string): boolean => !file.includes('/node_modules/')
    || project.layers.some(({ root }) => isInside(file, root) && !file.slice(root.length).includes('node_modules/'))

  async function resolveImport(esbuild: PluginBuild, { path, kind, importer, resolveDir }: OnResolveArgs): Promise<OnResolveResult> {
    // Generated modules depend on the schema that is being loaded.
    if (path.startsWith('#graphql')) return { path, namespace: 'inert' }
    if (Object.hasOwn(environment.virtual, path)) return { path, namespace: 'virtual', pluginData: resolveDir || project.rootDir }

    const id = resolveAlias(path.replace(/^raw:/, ''), environment.alias)
    if (Object.hasOwn(environment.virtual, id)) return { path: id, namespace: 'virtual', pluginData: resolveDir }
    const isPackage = !id.startsWith('.') && !isAbsolute(id)
    const lookUp = (from: string): Promise<OnResolveResult> => esbuild.resolve(id, { kind, importer, resolveDir: from, pluginData: 'resolving' })

    let found = await lookUp(resolveDir)
    // Nitro also finds its own packages, and those that a module brings along.
    for (const directory of [project.runtimeDir, ...environment.moduleDirs ?? []]) if (!found.path && isPackage) found = await lookUp(directory)
    if (!found.path) {
      const existsLater = /^(?:#|[a-z]{2,}:)/.test(id) || isInside(id, project.buildDir)
      if (existsLater) return { path, namespace: 'inert' }
      // As an external, an optional package fails only if it is really imported.
      return isPackage && kind !== 'import-statement' ? { path, external: true } : found
    }

    const file = normalize(found.path)
    if (path.startsWith('raw:')) return { path: found.path, namespace: 'raw' }
    if (isInside(file, join(project.runtimeDir, 'server/utils'))) return { path, namespace: 'inert' }
    if (!isPackage || isOwnCode(file) || BUNDLED_PACKAGES.test(id) || !/\.(?:[cm]?js|node)$/.test(file)) return { path: found.path, sideEffects: importer !== '#imports' }
    return { path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href, external: true }
  }

  return {
    name: 'server-environment',
    setup(esbuild) {
      esbuild.onResolve({ filter: /./ }, args => args.pluginData === 'resolving' || isBuiltin(args.path) ? undefined : resolveImport(esbuild, args))

      esbuild.onLoad({ filter: /./, namespace: 'virtual' }, async ({ path, pluginData }) => {
        const module = environment.virtual[path]!
        return { contents: typeof module === 'string' ? module : await module(), resolveDir: pluginData as string }
      })
      // esbuild keeps the prototype of a CommonJS module, so that any name can be imported from this one.
      esbuild.onLoad({ filter: /./, namespace: 'inert' }, () => ({
        contents: `module.exports = Object.create(require('./inert').inert)`,
        resolveDir: join(project.runtimeDir, 'isolate'),
      }))
      esbuild.onLoad({ filter: /./, namespace: 'raw' }, async ({ path }) => ({ contents: await readFile(path), loader: 'text' }))

      esbuild.onLoad({ filter: /\.m?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        const code = await readFile(path, 'utf8')
        const file = normalize(path)
        return {
          contents: isOwnCode(file) || code.includes('#imports') ? await environment.injectImports(code, file) : code,
          loader: extname(file).replace(/^\.m?/, '') as Loader,
          resolveDir: dirname(file),
        }
      })
    },
  }
}
