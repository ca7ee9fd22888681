import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { version } from 'graphql'
import { dirname, join } from 'pathe'
import { glob } from 'tinyglobby'
import { writeIfChanged } from './files'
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
export async function openCache<Value>(project: Project, inputs: unknown): Promise<Slot<Value>> {
  const hash = createHash('sha256').update(JSON.stringify([version, project, inputs]))
  const generator = await glob(['module.*', 'options.*', 'build/**'], { cwd: dirname(project.runtimeDir), absolute: true })
  for (const file of generator.sort()) hash.update(await readFile(file))
  const key = hash.digest('hex')

  const file = cacheFile(project, 'build.json')
  const stored = await readFile(file, 'utf8').then(text => JSON.parse(text) as { key: string, value: Value }).catch(() => undefined)
  return {
    found: stored?.key === key ? stored.value : undefined,
    keep: value => writeIfChanged(file, JSON.stringify({ key, value })).catch(() => {}),
  }
}
