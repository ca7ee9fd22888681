import type { Nuxt } from '@nuxt/schema'
import { extname, normalize, relative } from 'pathe'
import { isCode } from '../code/parser'
import { isInside } from '../files'
import type { Generation } from '../nuxt/generation'
import { logger } from '../nuxt/generation'
import type { Project } from '../project'
import { conventionalFiles, resolveProject } from '../project'

// One save is often several events, and a branch switch is many.
const SETTLE_MS = 50

/** Nuxt watches only some of its folders, while documents and schema files can be anywhere. */
export function watchProject(project: Project, generation: Generation, nuxt: Nuxt): void {
  const roots = project.layers.map(layer => layer.root).filter(root => root === project.rootDir || !root.includes('/node_modules/'))
  const conventional = new Set(conventionalFiles(project))
  const extensions = new Set(['.gql', '.graphql', ...project.options.codegen.documents.map(pattern => extname(pattern))])

  const changed = new Set<string>()
  let timer: NodeJS.Timeout | undefined

  const isOnlyCode = (file: string): boolean =>
    isCode(file) && !conventional.has(file) && !generation.isSchemaInput(file)

  async function flush(): Promise<void> {
    const files = [...changed]
    changed.clear()
    if (files.some(file => conventional.has(file)) && conventionsMoved(project)) return nuxt.callHook('restart')
    // Vite may have asked for a saved component by now, and so have had it compiled.
    if (files.every(isOnlyCode)) await Promise.all(files.map(generation.catchUp))
    else await generation.update(files)
  }

  function onChange(file: string): void {
    const isOurOutput = file === project.savedSchemaFile && !generation.isSchemaInput(file)
    if (isOurOutput) return
    const mayHoldDocuments = isCode(file) || extensions.has(extname(file))
    if (!mayHoldDocuments && !conventional.has(file) && !generation.isSchemaInput(file)) return
    changed.add(file)
    clearTimeout(timer)
    timer = setTimeout(() => flush().catch(error => logger.error(error)), SETTLE_MS)
  }

  const isIgnored = (path: string): boolean => isInside(path, project.buildDir)
    || roots.every(root => /(?:^|\/)(?:\.|node_modules(?:\/|$))|^(?:dist|public)(?:\/|$)/.test(relative(root, path)))

  nuxt.hook('ready', async () => {
    const { watch } = await import('chokidar')
    const watcher = watch(roots, { ignoreInitial: true, ignored: path => isIgnored(normalize(path)) })
    watcher.on('all', (event, path) => event.endsWith('Dir') || onChange(normalize(path)))
    watcher.on('error', error => logger.warn(error))
    nuxt.hook('close', () => {
      clearTimeout(timer)
      return watcher.close()
    })
  })
}

/** Which files the server imports is settled when the module is set up. */
function conventionsMoved(project: Project): boolean {
  const found = ({ sources, contextFile, configFile }: Project): string => JSON.stringify([sources, contextFile, configFile])
  return found(resolveProject(project.options, project, project.extension)) !== found(project)
}
