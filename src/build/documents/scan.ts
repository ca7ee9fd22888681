import { readFileSync } from 'node:fs'
import { dirname, normalize, relative, resolve } from 'pathe'
import { resolveAlias } from 'pathe/utils'
import { convertPathToPattern, glob } from 'tinyglobby'
import { listCode } from '../code/files'
import { isCode } from '../code/parser'
import type { Code } from '../code/read'
import type { CodeReader } from '../code/reader'
import { decodeText, isInside } from '../files'
import { SetupError } from '../problems'
import type { Layer, Project } from '../project'
import { isFile, SCRIPT_SUFFIXES } from '../project'

export interface DocumentFile {
  path: string
  label: string
  text: string
  /** Set for a component or a script. */
  code?: Code
  /** The index of its layer. The app's is 0, and wins. */
  layer: number
  /** Its path in that layer. Nuxt takes a higher layer's file of this path in its place. */
  pathInLayer?: string
  /** Whether it is under `server/`, where operations are private. */
  server: boolean
  /** Whether only an import led here, in which case only the fragments of its text or its tags count. */
  imported: boolean
}

export interface Scan {
  files: DocumentFile[]
  problems: string[]
}

type Place = Pick<DocumentFile, 'layer' | 'imported'>

// Where a Nuxt module keeps its server code.
const MODULE_SERVER = '/runtime/server/'
const IMPORT_LINE = /^[ \t]*#[ \t]*import[ \t][^\n"']*["']([^\n"']+)["']/gm

/** With `withCalls`, only those of the app's scripts are read, since the others are known to have none. */
export async function scanDocuments(project: Project, reader: CodeReader, withCalls?: string[]): Promise<Scan> {
  const scan: Scan = { files: [], problems: [] }

  async function read(path: string, place: Place, withTags: boolean): Promise<DocumentFile | undefined> {
    const label = project.label(path)
    try {
      const content: Pick<DocumentFile, 'text' | 'code'> = isCode(path)
        ? await reader.scan(path, withTags)
        // Files this small are read sooner one by one than through the thread pool.
        : { text: decodeText(readFileSync(path), label) }
      if (content.code && !content.code.calls.length && !content.code.tags.length) return
      const pathInLayer = pathIn(project.layers[place.layer], path)
      const file = { ...place, ...content, path, pathInLayer, label, server: isPrivate(path, place, project) }
      scan.files.push(file)
      return file
    }
    catch (error) {
      if (error instanceof SetupError) scan.problems.push(...error.problems)
      // An editor that saves by renaming removes the file for a moment.
      else if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
    }
  }

  const queue = await listDocuments(project)
  for (const [path, place] of queue) {
    const file = await read(path, place, true)
    // Fragments are global, so an import matters only for a file that no pattern matches.
    for (const target of file ? importsOf(file, project) : []) {
      if (!queue.has(target)) queue.set(target, { layer: layerOf(target, project) ?? place.layer, imported: true })
    }
  }

  const scripts = withCalls ?? (await Promise.all(project.layers.map(layer => listCode(layer, project)))).flat()
  for (const path of scripts) {
    if (queue.has(path)) continue
    const place = { layer: layerOf(path, project) ?? 0, imported: false }
    queue.set(path, place)
    await read(path, place, false)
  }
  if (!withCalls) reader.keepOnly(new Set(queue.keys()))
  return scan
}

/** What `codegen.documents` matches, and what other Nuxt modules add. */
async function listDocuments(project: Project): Promise<Map<string, Place>> {
  const places = new Map<string, Place>()
  for (const [layer, { root }] of project.layers.entries()) {
    for (const path of await matchFiles(root, project)) {
      if (!places.has(path)) places.set(path, { layer: layerOf(path, project) ?? layer, imported: false })
    }
  }
  const { documents } = project.extension
  const matched = await glob(documents.filter(pattern => !isFile(pattern)), { absolute: true })
  // What a package adds gives way to every layer.
  for (const path of [...documents.filter(isFile), ...matched].map(normalize).sort()) {
    if (!places.has(path)) places.set(path, { layer: project.layers.length, imported: false })
  }
  return places
}

/** Whether or not the layer has an `app` folder. */
function pathIn(layer: Layer | undefined, path: string): string | undefined {
  return layer && relative(isInside(path, layer.app) ? layer.app : layer.root, path)
}

function isPrivate(path: string, { layer }: Place, { layers }: Project): boolean {
  const root = layers[layer]?.root
  if (!root) return path.includes(MODULE_SERVER)
  const isScriptOfLocalModule = isCode(path) && `/${relative(root, path)}`.includes(MODULE_SERVER)
  return isScriptOfLocalModule || layers.some(({ server }) => isInside(path, server))
}

/** The files of `#import` lines, and those of the fragments that tags interpolate. */
function importsOf({ path, text, code }: DocumentFile, { alias }: Project): string[] {
  const locate = (specifier: string): string => resolve(dirname(path), resolveAlias(specifier, alias))
  if (!code) return Array.from(text.matchAll(IMPORT_LINE), ([, specifier]) => locate(specifier!)).filter(isFile)

  return code.tags.flatMap(tag => tag.imports).flatMap((specifier) => {
    const base = locate(specifier)
    return [...SCRIPT_SUFFIXES.map(suffix => base + suffix), base.replace(/js$/, 'ts')].find(isFile) ?? []
  })
}

/** The `documents` patterns, relative to a layer's root. */
export function documentPatterns(root: string, project: Project): string[] {
  return project.options.codegen.documents.map((pattern) => {
    const [, negation, alias, rest] = /^(!?)([^/]*)((?:\/.*)?)$/s.exec(pattern)!
    const directory = project.alias[alias!]
    return directory ? `${negation}${convertPathToPattern(relative(root, directory) || '.')}${rest}` : pattern
  })
}

export async function matchFiles(root: string, project: Project): Promise<string[]> {
  const schemaFiles = [project.savedSchemaFile, ...project.sources.map(source => source.type !== 'local' && source.sdl)]
  const paths = await glob(documentPatterns(root, project), {
    cwd: root,
    absolute: true,
    expandDirectories: false,
    ignore: ['**/node_modules/**', 'dist/**'],
  })
  return paths.map(normalize).filter(path => !schemaFiles.includes(path) && !isInside(path, project.buildDir)).sort()
}

/** A layer can lie inside the app's folder, so the deepest root owns a file. */
export function layerOf(path: string, { layers }: Project): number | undefined {
  const [owner] = layers.filter(({ root }) => isInside(path, root)).sort((a, b) => b.root.length - a.root.length)
  return owner && layers.indexOf(owner)
}
