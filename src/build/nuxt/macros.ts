import { addVitePlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { normalize } from 'pathe'
import type { Macro } from '../code/calls'
import { MAY_CALL_MACRO } from '../code/calls'
import { isCode } from '../code/parser'
import type { IsOurs } from '../code/reader'
import { isInside } from '../files'
import type { Project } from '../project'
import type { Generation } from './generation'
import { logger } from './generation'
import { addRollupPlugin } from './rollup'

const NO_SCRIPT = /[?&](?:raw\b|url\b|type=(?!script))/
// As Vue compiles a call of a name that the component's script does not declare.
const IN_TEMPLATE = /\b_ctx\.(graphql|selectQuery|selectMutation)\(\s*["'`]/

/** Has the app's bundler and the server's put each call's handle in its place, before auto-imports are added. */
export function addMacroTransform(project: Project, generation: Generation, isOurs: IsOurs, nuxt: Nuxt): void {
  const warned = new Set<string>()

  /** No error, since a mixin or a plugin may supply such a function. */
  async function warnOfTemplate(code: string, file: string): Promise<void> {
    const macro = IN_TEMPLATE.exec(code)?.[1] as Macro | undefined
    if (!macro || !await isOurs(macro, file) || warned.has(file)) return
    warned.add(file)
    logger.warn(`${project.label(file)}  The build does not read \`${macro}()\` in a template. Move it to the script.`)
  }

  async function handler(code: string, id: string): Promise<{ code: string, map: null } | undefined> {
    const file = normalize(id.split('?')[0]!)
    const isGenerated = isInside(file, project.runtimeDir) || isInside(file, project.buildDir)
    if (isGenerated || NO_SCRIPT.test(id) || !isCode(file) || !MAY_CALL_MACRO.test(code)) return
    await warnOfTemplate(code, file)
    // A saved component reaches the page before the watcher has settled, and would ask for the old operation.
    if (project.dev && !file.includes('/node_modules/')) await generation.catchUp(file)
    const replaced = await generation.replaceCalls(code, file, true)
    return replaced ? { code: replaced, map: null } : undefined
  }

  const name = 'nuxt-graphql-stitch:macros'
  const transform = { filter: { code: MAY_CALL_MACRO }, handler }
  // After Vue's plugin, which would put a changed component in its source maps as if it were the original.
  addVitePlugin({ name, enforce: 'post', transform }, { prepend: true })
  const forServer = { name, transform: { ...transform, order: 'pre' } }
  addRollupPlugin(nuxt, forServer)
}
