import { readFileSync } from 'node:fs'
import { dirname, normalize, relative, resolve } from 'pathe'
import { resolveAlias } from 'pathe/utils'
import { convertPathToPattern, glob } from 'tinyglobby'
import { decodeText, isInside } from '../files'
import { SetupError } from '../problems'
import type { Project } from '../project'
import { isFile } from '../project'

export interface DocumentFile {
  path: string
  label: string
  text: string
  /** The index of its layer. The app's is 0, and wins. */
  layer: number
  /** Whether it is under `server/`, where operations are private. */
  server: boolean
  /** Whether only an `#import` line led here, in which case only its fragments count. */
  imported: boolean
}

const IMPORT_LINE = /^[ \t]*#[ \t]*import[ \t][^\n"']*["']([^\n"']+)["']/gm

export async function scanDocuments(project: Project): Promise<{ files: DocumentFile[], problems: string[] }> {
  const queue = new Map<string, Pick<DocumentFile, 'layer' | 'imported'>>()
  for (const [layer, { root }] of project.layers.entries()) {
    for (const path of await matchFiles(root, project)) {
      if (!queue.has(path)) queue.set(path, { layer: layerOf(path, project) ?? layer, imported: false })
    }
  }
  const { documents } = project.extension
  // What a package adds gives way to every layer.
  for (const path of [...documents.filter(isFile), ...await glob(documents.filter(pattern => !isFile(pattern)), { absolute: true })].map(normalize).sort()) {
    if (!queue.has(path)) queue.set(path, { layer: project.layers.length, imported: false })
  }

  const files: DocumentFile[] = []
  const problems: string[] = []
  for (const [path, place] of queue) {
    const label = project.label(path)
    try {
      // Files this small are read sooner one by one than through the thread pool.
      const text = decodeText(readFileSync(path), label)
      files.push({ ...place, path, label, text, server: place.layer < project.layers.length ? project.layers.some(layer => isInside(path, layer.server)) : path.includes('/runtime/server/') })
      // Fragments are global, so an import matters only for a file that no pattern matches.
      for (const [, specifier] of text.matchAll(IMPORT_LINE)) {
        const target = resolve(dirname(path), resolveAlias(specifier!, project.alias))
        if (!queue.has(target) && isFile(target)) queue.set(target, { layer: layerOf(target, project) ?? place.layer, imported: true })
      }
    }
    catch (error) {
      if (error instanceof SetupError) problems.push(...error.problems)
      // An editor that saves by renaming removes the file for a moment.
      else if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
    }
  }
  return { files, problems }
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
function layerOf(path: string, { layers }: Project): number | undefined {
  const [owner] = layers.filter(({ root }) => isInside(path, root)).sort((a, b) => b.root.length - a.root.length)
  return owner && layers.indexOf(owner)
}
