import { readFile } from 'node:fs/promises'
import { isBuiltin } from 'node:module'
import type { Loader, OnLoadResult, Plugin, PluginBuild } from 'esbuild'
import { build } from 'esbuild'
import { dirname, extname, isAbsolute, join, normalize, resolve } from 'pathe'
import { readText } from '../files'
import { SetupError } from '../problems'
import type { Project } from '../project'
import type { ServerEnvironment } from './environment'
import type { Resolver } from './resolve'
import { createResolver, EXTENSIONS, isOwnCode, PLAIN_LOOKUP } from './resolve'
import { createPluginRunner } from './rollup-plugins'

export const GRAPHQL_FILE = /\.(?:graphql|gql)$/
const TEXT_FILE = /\.(?:mdx?|txt|html?|sql|css)$/
const SCRIPT_FILE = /\.[cm]?[jt]sx?$/

/** Filled in while a file is bundled, so that it also tells of a failure. */
export interface BundleLog {
  usedExtras: boolean
  /** Whether a stand-in has taken the place of a module that a plugin might supply. */
  missedImport: boolean
  /** By a plugin's name, its last error. */
  pluginFailures: Map<string, string>
  /** The files whose change may change the bundle. */
  inputs: Set<string>
}

export function createBundleLog(): BundleLog {
  return { usedExtras: false, missedImport: false, pluginFailures: new Map(), inputs: new Set() }
}

/** Bundles a server file for Node, as a module that exports `load()`. */
export async function bundleServerFile(
  file: string,
  outfile: string,
  project: Project,
  environment: ServerEnvironment,
  log: BundleLog = createBundleLog(),
): Promise<void> {
  await build({
    stdin: {
      contents: `${environment.prelude}\nexport function load() { return import(${JSON.stringify(file)}) }`,
      resolveDir: project.rootDir,
    },
    outfile,
    absWorkingDir: project.rootDir,
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    // Any list turns the `module` condition off. Node ignores it, and a package must resolve as in the server.
    conditions: environment.conditions ?? [],
    resolveExtensions: EXTENSIONS,
    // A class may give its name to a type.
    keepNames: true,
    logLevel: 'silent',
    define: environment.define,
    inject: environment.globals ? [environment.globals] : [],
    ...environment.syntax,
    tsconfigRaw: environment.syntax?.tsconfigRaw ?? '{}',
    banner: {
      js: `import { createRequire as __createRequire } from 'node:module';`
        + 'const require = __createRequire(import.meta.url);',
    },
    plugins: [serverPlugin(project, environment, log)],
  })
}

function serverPlugin(project: Project, environment: ServerEnvironment, log: BundleLog): Plugin {
  const { extras } = environment
  const virtual = { ...environment.virtual, ...extras?.virtual }
  let resolver: Resolver

  const plugins = createPluginRunner(extras?.plugins ?? [], {
    parse: extras?.parse,
    async resolve(path, importer = '') {
      const resolveDir = isAbsolute(importer) ? dirname(importer) : project.rootDir
      const found = await resolver.findFile({ path, importer, resolveDir, kind: 'import-statement' })
      return found.path ? { id: normalize(found.path) + (found.suffix ?? '') } : undefined
    },
    onUse: () => log.usedExtras = true,
    onFailure: (plugin, message) => log.pluginFailures.set(plugin, message),
    onWatchFile: file => log.inputs.add(resolve(file)),
  })

  async function loadScript(written: string, file: string): Promise<OnLoadResult> {
    const source = await environment.replaceCalls?.(written, file, !!environment.isRunning) ?? written
    const takesImports = !file.endsWith('.cjs') && (isOwnCode(file, project) || source.includes('#imports'))
    const code = takesImports ? await environment.injectImports(source, file) : source
    return {
      contents: environment.replace?.(code, file) ?? code,
      loader: extname(file).replace(/^\.[cm]?/, '') as Loader,
    }
  }

  async function loadFile(file: string, suffix: string): Promise<OnLoadResult | undefined> {
    log.inputs.add(file)
    const loaded = await plugins.load(file + suffix)
    const original = await readFile(file, 'utf8')
    const code = await plugins.transform(loaded ?? original, file + suffix)
    if (SCRIPT_FILE.test(file)) return loadScript(code, file)

    // A plugin may also change a file's text, and leave it text.
    const isModule = code !== original && /\bexport\b/.test(code)
    if (isModule) return { contents: code, loader: 'js' }
    if (GRAPHQL_FILE.test(file)) return { contents: await readText(file, project.label(file)), loader: 'text' }
    if (TEXT_FILE.test(file)) return { contents: code, loader: 'text' }
  }

  async function loadVirtual(id: string, importerDir: string): Promise<OnLoadResult> {
    if (extras && Object.hasOwn(extras.virtual, id)) log.usedExtras = true
    const module = virtual[id]!
    const code = typeof module === 'string' ? module : await module()
    if (!isAbsolute(id)) return { contents: environment.replace?.(code, id) ?? code, resolveDir: importerDir }

    const resolveDir = dirname(id)
    if (SCRIPT_FILE.test(id)) return { ...await loadScript(code, id), resolveDir }
    if (GRAPHQL_FILE.test(id) || TEXT_FILE.test(id)) return { contents: code, loader: 'text' }
    return { contents: code, loader: id.endsWith('.json') ? 'json' : 'js', resolveDir }
  }

  async function loadRaw(file: string): Promise<OnLoadResult> {
    log.inputs.add(file)
    return { contents: await readFile(file), loader: environment.isBinary?.(file) ? 'binary' : 'text' }
  }

  async function loadFromPlugin(id: string, importerDir: string): Promise<OnLoadResult> {
    const code = await plugins.load(id)
    if (code === undefined) return loadInert()
    return { contents: await plugins.transform(code, id), resolveDir: isAbsolute(id) ? dirname(id) : importerDir }
  }

  // esbuild keeps the prototype of a CommonJS module, so that any name can be imported from this one.
  function loadInert(standIn: 'inert' | 'enums' = 'inert'): OnLoadResult {
    const contents = `module.exports = Object.create(require('./${standIn}').${standIn})`
    return { contents, resolveDir: join(project.runtimeDir, 'isolate') }
  }

  function setup(esbuild: PluginBuild): void {
    resolver = createResolver(esbuild, { project, environment, virtual, plugins })
    esbuild.onResolve({ filter: /./ }, (args) => {
      const isPlain = args.pluginData === PLAIN_LOOKUP || isBuiltin(args.path)
      return isPlain ? undefined : resolver.resolveImport(args)
    })

    const from = (namespace: string): { filter: RegExp, namespace: string } => ({ filter: /./, namespace })
    esbuild.onLoad(from('file'), ({ path, suffix }) => loadFile(normalize(path), suffix).catch(asBundleError))
    esbuild.onLoad(from('virtual'), ({ path, pluginData }) => loadVirtual(path, pluginData))
    esbuild.onLoad(from('plugin'), ({ path, pluginData }) => loadFromPlugin(path, pluginData))
    esbuild.onLoad(from('raw'), ({ path }) => loadRaw(normalize(path)))
    esbuild.onLoad(from('inert'), ({ path }) => loadInert(path === '#graphql/operations' ? 'enums' : 'inert'))
    esbuild.onLoad(from('missing'), () => {
      log.missedImport = true
      return loadInert()
    })
  }

  return { name: 'server-environment', setup }
}

function asBundleError(error: unknown): OnLoadResult {
  if (!(error instanceof SetupError)) throw error
  return { errors: error.problems.map(text => ({ text })) }
}
