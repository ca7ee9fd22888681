// Serves `nuxt-graphql-stitch/testing` inside Vitest. Nothing happens here until a test imports it.
import { addVitePlugin } from '@nuxt/kit'
import { normalize } from 'pathe'
import type { Compilation } from '../compiler'
import { findLeftOut } from '../documents/left-out'
import { isInside } from '../files'
import type { Generation } from '../nuxt/generation'
import { SetupError } from '../problems'
import type { Project } from '../project'
import { isFile } from '../project'
import { isOwnCode } from '../sources/resolve'
import { lines, literal } from '../templates/source-text'
import { bundleTestServer } from './server'

const APP = '#graphql-stitch/testing'
const SERVER = '#graphql-stitch/testing/server'
const PREFIX = '\0nuxt-graphql-stitch:'

const IDS = new Map([[APP, `${PREFIX}app`], [SERVER, `${PREFIX}server`]])

type DefineCacheKey = (keyOf: (module: { id: string }) => false | undefined) => void

/** What Vitest gives a plugin. Version 4 has the experimental name, and version 3 has no such cache. */
interface VitestContext {
  defineCacheKeyGenerator?: DefineCacheKey
  experimental_defineCacheKeyGenerator?: DefineCacheKey
}

/** Vitest's cache of modules on disk keeps a virtual module's first text for as long as it watches. */
const uncached = {
  configureVitest(context: VitestContext): void {
    const define = context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator
    define?.(({ id }) => id.startsWith(PREFIX) ? false : undefined)
  },
}

export function addTesting(project: Project, generation: Generation): void {
  const changed = new Set<string>()
  let latest: Promise<Compilation> | undefined

  /** Nuxt has closed by now, so in watch mode the compiler alone follows the edits. */
  function compile(): Promise<Compilation> {
    latest ??= Promise.resolve(generation.current()!)
    if (!changed.size) return latest
    const files = [...changed]
    changed.clear()
    return latest = latest.catch(() => {}).then(() => generation.compile(files))
  }

  async function load(id: string, watch: (files: string[]) => void): Promise<string> {
    const compilation = await compile()
    watch([...compilation.documentFiles, ...generation.schemaInputs()])
    if (compilation.problems.length) throw new SetupError(compilation.problems)

    if (id === IDS.get(APP)) {
      return lines(
        `export const operations = ${literal(compilation.operations)}`,
        `export const leftOut = ${literal(await findLeftOut(project, compilation))}`,
        `export const locateServer = () => import(${literal(SERVER)})`,
      )
    }
    const { path, inputs } = await bundleTestServer(project, compilation.files, await generation.environment())
    watch(inputs)
    return lines(`export default ${literal(path)}`)
  }

  addVitePlugin({
    name: 'nuxt-graphql-stitch:testing',
    enforce: 'pre',
    ...uncached,
    resolveId: { filter: { id: /^#graphql-stitch\/testing/ }, handler: id => IDS.get(id) },
    load: {
      filter: { id: new RegExp(`^${PREFIX}`) },
      handler(id) {
        // Vite fails on a file that has gone, as the loader's temporary ones have.
        const isWorthWatching = (file: string): boolean => isOwnCode(file, project) && isFile(file)
        return load(id, files => files.filter(isWorthWatching).forEach(file => this.addWatchFile(file)))
      },
    },
    // Bundling takes seconds, which must not count against the first test's timeout.
    transform: {
      filter: { id: /\.[cm]?[jt]sx?$/, code: /['"]nuxt-graphql-stitch\/testing['"]/ },
      handler(code, id) {
        const usesServer = code.includes('runGraphQL') && isOwnCode(id, project)
        return usesServer ? { code: `${code}\nimport ${literal(SERVER)}\n`, map: null } : undefined
      },
    },
    // A watched file has Vitest run the tests again, but with what these modules held before.
    configureServer({ watcher, environments }) {
      watcher.on('all', (_, path) => {
        const file = normalize(path)
        if (isInside(file, project.buildDir)) return
        changed.add(file)
        for (const { moduleGraph } of Object.values(environments)) {
          const loaded = [...IDS.values()].flatMap(id => moduleGraph.getModuleById(id) ?? [])
          for (const module of loaded) moduleGraph.invalidateModule(module)
        }
      })
    },
  })
}
