import { isDeepStrictEqual } from 'node:util'
import { isAbsolute, join, relative } from 'pathe'
import { isMap, parseDocument } from 'yaml'
import { documentPatterns } from '../documents/scan'
import { isInside, readText, writeIfChanged } from '../files'
import type { Project } from '../project'
import { isFile } from '../project'

// graphql-config reads only one file, so ours must not shadow the user's.
const OTHER_CONFIGS = ['graphql.config', '.graphqlrc'].flatMap(name =>
  ['ts', 'cts', 'mts', 'js', 'cjs', 'mjs', 'json', 'yaml', 'yml', 'toml'].map(extension => `${name}.${extension}`))

/** Points editors at the saved schema and the documents. */
export async function writeGraphQLRC(project: Project, warn: (message: string) => void): Promise<void> {
  const { rootDir, savedSchemaFile, layers } = project
  if (!savedSchemaFile || OTHER_CONFIGS.some(name => isFile(join(rootDir, name)))) return

  // The app's patterns already reach the layers inside it, and an installed layer's path differs between machines.
  const roots = layers.map(layer => layer.root).filter((root, index) => !index || !(isInside(root, rootDir) || root.includes('/node_modules/')))
  const documents = roots.flatMap(root => documentPatterns(root, project).map(pattern =>
    pattern.replace(/^(!?)(.*)$/, (_, negation, path) => negation + (isAbsolute(path) ? relative(rootDir, path) : join(relative(rootDir, root), path)))))

  const file = join(rootDir, '.graphqlrc')
  const keys = { schema: relative(rootDir, savedSchemaFile), documents: documents.length === 1 ? documents[0] : documents }
  const current = isFile(file) ? await readText(file, '.graphqlrc').catch(() => undefined) : ''
  const next = current === undefined ? undefined : updateGraphQLRC(current, keys)
  if (next === undefined) warn('.graphqlrc is not a JSON or YAML object, so it is left as it is. Mend or delete it to have it updated.')
  else await writeIfChanged(file, next)
}

/** Sets `keys`, and keeps the file's format, other keys and comments. Returns nothing for a file that it cannot read. */
export function updateGraphQLRC(text: string, keys: Record<string, unknown>): string | undefined {
  const document = parseDocument(text.trim() ? text : '{}')
  if (document.errors.length || (document.contents && !isMap(document.contents))) return

  const current = document.toJS() ?? {}
  const next = { ...current, ...keys }
  // With `projects`, editors ignore the keys at the top.
  if (current.projects || isDeepStrictEqual(current, next)) return text
  if (!text.trim() || text.trimStart().startsWith('{')) return `${JSON.stringify(next, null, /^[ \t]+/m.exec(text)?.[0] ?? 2)}\n`
  for (const [key, value] of Object.entries(keys)) document.set(key, value)
  return String(document)
}
