import { addVitePlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { normalize } from 'pathe'
import { MAY_CALL_MACRO } from '../code/calls'
import { isCode } from '../code/parser'
import type { Replacement } from '../code/replace'
import { isInside } from '../files'
import type { Project } from '../project'
import type { Generation } from './generation'
import { addRollupPlugin } from './rollup'

// A block of a component is cut from the text that has already been through here.
const NOT_THE_SOURCE = /\.vue\?(?:.*&)?type=|[?&](?:raw|url)\b/

/** Has the app's bundler and the server's put each call's handle in its place, before any other plugin reads it. */
export function addMacroTransform(project: Project, generation: Generation, nuxt: Nuxt): void {
  async function handler(code: string, id: string): Promise<Replacement | undefined> {
    const file = normalize(id.split('?')[0]!)
    const isGenerated = isInside(file, project.runtimeDir) || isInside(file, project.buildDir)
    if (isGenerated || NOT_THE_SOURCE.test(id) || !isCode(file) || !MAY_CALL_MACRO.test(code)) return
    // A saved component reaches the page before the watcher has settled, and would ask for the old operation.
    if (project.dev && !file.includes('/node_modules/')) await generation.catchUp(file)
    return generation.replaceCalls(code, file, true)
  }

  const transform = { order: 'pre', filter: { code: MAY_CALL_MACRO }, handler } as const
  const plugin = { name: 'nuxt-graphql-stitch:macros', transform }
  addVitePlugin({ ...plugin, enforce: 'pre' }, { prepend: true })
  addRollupPlugin(nuxt, plugin)
}
