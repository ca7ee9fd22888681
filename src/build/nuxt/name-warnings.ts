import { readFileSync } from 'node:fs'
import { addVitePlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { getLocation, Source } from 'graphql'
import { normalize } from 'pathe'
import { findMistakes } from '../../runtime/server/core/mistakes'
import { once } from '../../runtime/server/core/result'
import { findLeftOut } from '../documents/left-out'
import type { Parse } from '../documents/literal-names'
import { findLiteralNames } from '../documents/literal-names'
import { isInside } from '../files'
import type { Project } from '../project'
import { isFile } from '../project'
import type { Generation } from './generation'
import { logger } from './generation'
import { APP_SCRIPT } from './optional-parts'
import { addRollupPlugin } from './rollup'

const NAMES_AN_OPERATION = /\b(?:use|useServer|fetch)GraphQL/

/** Has a build warn of each literal name that cannot work. A type check would tell too, but few builds run one. */
export function addNameWarnings(project: Project, generation: Generation, nuxt: Nuxt): void {
  const operations = () => generation.current()!.operations
  const leftOut = once(() => findLeftOut(project, generation.current()!))
  // The browser's build and the server's both read each component.
  const warned = new Set<string>()

  async function check(this: { parse: Parse }, code: string, id: string): Promise<undefined> {
    const file = normalize(id.split('?')[0]!)
    const isGenerated = isInside(file, project.runtimeDir) || isInside(file, project.buildDir)
    if (isGenerated || !NAMES_AN_OPERATION.test(code) || !isFile(file)) return

    for (const call of findLiteralNames(code, file, this.parse.bind(this))) {
      if (!findMistakes(call, { operations: operations(), leftOut: [] }).length) continue
      const [mistake] = findMistakes(call, { operations: operations(), leftOut: await leftOut() })
      const warning = `${project.label(file)}${placeOf(call.name, file)}  ${mistake}`
      if (!warned.has(warning)) logger.warn(warning)
      warned.add(warning)
    }
  }

  const transform = { order: 'post', filter: { id: APP_SCRIPT, code: NAMES_AN_OPERATION }, handler: check } as const
  const plugin = { name: 'nuxt-graphql-stitch:names', transform }
  addVitePlugin(plugin)
  addRollupPlugin(nuxt, plugin)
}

/** Where the name first stands in the file as the user wrote it. */
function placeOf(name: string, file: string): string {
  const text = readFileSync(file, 'utf8')
  const places = [...'\'"`'].map(quote => text.indexOf(quote + name + quote))
  const [start] = places.filter(at => at >= 0).sort((a, b) => a - b)
  if (start === undefined) return ''
  const { line, column } = getLocation(new Source(text), start)
  return `:${line}:${column}`
}
