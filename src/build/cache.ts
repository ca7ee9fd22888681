import { createHash } from 'node:crypto'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { deserialize, serialize } from 'node:v8'
import { version } from 'graphql'
import { dirname, join } from 'pathe'
import { glob } from 'tinyglobby'
import type { Project } from './project'

/** Outside the build folder, which Nuxt empties. */
export function cacheFile({ rootDir }: Project, name: string): string {
  return join(rootDir, 'node_modules/.cache/nuxt-graphql-stitch', name)
}

export interface Slot<Value> {
  found?: Value
  keep: (value: Value) => Promise<void>
}

/** The last build's output, if it came from the same inputs, options and generator. A cache that fails is only slow. */
export async function openCache<Value>(project: Project, texts: string[]): Promise<Slot<Value>> {
  // Aliases act only through `texts`, and one of Nuxt's holds the id of the build.
  const hash = createHash('sha256').update(JSON.stringify([version, { ...project, alias: undefined }]))
  for (const text of texts) hash.update(`${text.length} `).update(text)
  const generator = await glob(['module.*', 'options.*', 'build/**'], { cwd: dirname(project.runtimeDir), absolute: true })
  for (const bytes of await Promise.all(generator.sort().map(file => readFile(file)))) hash.update(bytes)
  const key = hash.digest('hex')

  const file = cacheFile(project, 'build.bin')
  // V8's own format, since parsing megabytes of SDL as JSON strings would be most of the work.
  const stored = await readFile(file).then(bytes => deserialize(bytes) as { key: string, value: Value }).catch(() => undefined)
  return {
    found: stored?.key === key ? stored.value : undefined,
    keep: value => mkdir(dirname(file), { recursive: true }).then(() => writeFile(file, serialize({ key, value }))).catch(() => {}),
  }
}
