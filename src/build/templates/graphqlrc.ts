import { isDeepStrictEqual } from 'node:util'
import { isAbsolute, join, relative, resolve } from 'pathe'
import { isMap, parseDocument } from 'yaml'
import { editorPatterns } from '../code/files'
import { documentPatterns, layerOf } from '../documents/scan'
import { isInside, readText, writeIfChanged } from '../files'
import type { Layer, Project } from '../project'
import { isFile } from '../project'
import { isMarked } from '../saved-schema/mark'
import { noteWritten, wasWritten } from '../user-files'

// graphql-config reads only one file, so ours must not shadow the user's.
const OTHER_CONFIGS = ['graphql.config', '.graphqlrc'].flatMap(name =>
  ['ts', 'cts', 'mts', 'js', 'cjs', 'mjs', 'json', 'yaml', 'yml', 'toml'].map(extension => `${name}.${extension}`))

const DEFAULTS: Record<string, string> = { schema: 'server/graphql/schema.graphql', documents: '**/*.gql' }

/** Whether the app's graphql-config file names this file. */
export async function editorsPointAt(file: string, { rootDir }: Project): Promise<boolean> {
  const configs = ['.graphqlrc', ...OTHER_CONFIGS].map(name => readText(join(rootDir, name)).catch(() => ''))
  return (await Promise.all(configs)).some(text => text.includes(relative(rootDir, file)))
}

/** Points editors at the saved schema and the documents, unless the user has pointed them elsewhere. */
export async function writeGraphQLRC(
  project: Project,
  filesWithCalls: string[],
  warn: (message: string) => void,
): Promise<void> {
  const { rootDir, savedSchemaFile } = project
  if (!savedSchemaFile || OTHER_CONFIGS.some(name => isFile(join(rootDir, name)))) return

  const file = join(rootDir, '.graphqlrc')
  const keys = { schema: relative(rootDir, savedSchemaFile), documents: documentsKey(project, filesWithCalls) }
  const current = isFile(file) ? await readText(file, '.graphqlrc').catch(() => undefined) : ''
  const present = current === undefined ? undefined : readConfig(current)
  if (current === undefined || !present) {
    warn('.graphqlrc is not a JSON or YAML object, so it is left as it is. Mend or delete it to have it updated.')
    return
  }

  const ours: Record<string, unknown> = {}
  for (const [key, value] of Object.entries(keys)) {
    const isFree = present[key] === undefined || isDeepStrictEqual(present[key], value)
    if (isFree || await isOurValue(key, present[key], project)) ours[key] = value
  }
  const next = updateGraphQLRC(current, ours)
  if (next !== current) await writeIfChanged(file, next)
  for (const [key, value] of Object.entries(ours)) {
    await noteWritten(project, `.graphqlrc ${key}`, JSON.stringify(value))
  }
}

function documentsKey(project: Project, filesWithCalls: string[]): string | string[] {
  const ofCode = filesWithCalls.length ? patternsOfCode(project, filesWithCalls) : []
  const patterns = [...new Set([...patternsOfFiles(project), ...ofCode])]
  return patterns.length === 1 ? patterns[0]! : patterns
}

/** The app's patterns already reach the layers inside it. */
function patternsOfFiles(project: Project): string[] {
  return localLayers(project)
    .filter(({ root }) => !isInside(root, project.rootDir))
    .flatMap(({ root }) => documentPatterns(root, project).map(pattern => fromApp(pattern, root, project)))
}

function patternsOfCode(project: Project, filesWithCalls: string[]): string[] {
  return localLayers(project).flatMap((layer) => {
    const own = filesWithCalls.filter(file => layerOf(file, project) === project.layers.indexOf(layer))
    return editorPatterns(layer, own).map(pattern => fromApp(pattern, layer.root, project))
  })
}

/** An installed layer's path differs between machines. */
function localLayers({ layers, rootDir }: Project): Layer[] {
  return layers.filter(({ root }) => root === rootDir || !root.includes('/node_modules/'))
}

/** A pattern of the layer at `root`, as the app's root sees it. */
function fromApp(pattern: string, root: string, { rootDir }: Project): string {
  return pattern.replace(/^(!?)(.*)$/, (_, negation, path) =>
    negation + (isAbsolute(path) ? relative(rootDir, path) : join(relative(rootDir, root), path)))
}

/** Whether we wrote this value, for options that have changed since. */
async function isOurValue(key: string, value: unknown, project: Project): Promise<boolean> {
  if (await wasWritten(project, `.graphqlrc ${key}`, JSON.stringify(value))) return true
  const ofCode: unknown[] = patternsOfCode(project, [])
  const withoutCode = [value].flat().filter(pattern => !ofCode.includes(pattern))
  if (key === 'documents' && isDeepStrictEqual(withoutCode, [documentsKey(project, [])].flat())) return true
  const isDefault = value === DEFAULTS[key]
  if (key !== 'schema' || typeof value !== 'string') return isDefault
  const target = resolve(project.rootDir, value)
  return isFile(target) ? isMarked(await readText(target).catch(() => '')) : isDefault
}

/** Nothing for a file that is not a JSON or YAML object. */
function readConfig(text: string): Record<string, unknown> | undefined {
  const document = parseDocument(text)
  const isObject = !document.errors.length && (!document.contents || isMap(document.contents))
  return isObject ? document.toJS() ?? {} : undefined
}

function isJSON(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  }
  catch {
    return false
  }
}

/** Sets `keys`, and keeps the file's format, other keys and comments. */
export function updateGraphQLRC(text: string, keys: Record<string, unknown>): string {
  const current = readConfig(text) ?? {}
  const next = { ...current, ...keys }
  // With `projects`, editors ignore the keys at the top.
  if (current.projects || isDeepStrictEqual(current, next)) return text
  if (!text.trim() || isJSON(text)) return `${JSON.stringify(next, null, /^[ \t]+/m.exec(text)?.[0] ?? 2)}\n`
  const document = parseDocument(text)
  for (const [key, value] of Object.entries(keys)) document.set(key, value)
  return String(document)
}
