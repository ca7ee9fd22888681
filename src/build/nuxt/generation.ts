import { addTemplate, updateTemplates, useLogger, useNitro } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { Compilation } from '../compiler'
import { createCompiler } from '../compiler'
import { listProblems, SetupError } from '../problems'
import type { Project } from '../project'
import { nitroEnvironment } from '../sources/nitro-environment'

export interface Generation {
  /** The latest result. There is none until Nuxt generates its templates. */
  current: () => Compilation | undefined
  /** Compiles again after files changed. Calls must not overlap. */
  update: (changed: string[]) => Promise<void>
  isSchemaInput: (file: string) => boolean
}

export const logger = useLogger('graphql')

/** Runs the compiler as part of Nuxt's own generation, and hands its files to Nuxt as templates. */
export function addGeneratedModules(project: Project, nuxt: Nuxt): Generation {
  const compiler = createCompiler(project, {
    environment: () => nitroEnvironment(useNitro() as unknown as Nitro),
    warn: message => logger.warn(message),
  })
  let current: Compilation | undefined

  async function compile(changed?: string[]): Promise<void> {
    const before = current?.problems.join() ?? ''
    current = await compiler.compile(changed)
    const { problems } = current
    if (problems.length && !project.dev) throw new SetupError(problems)
    if (problems.join() === before) return
    if (problems.length) logger.error(listProblems(problems))
    else logger.success('The GraphQL problems are mended.')
  }

  // Nitro exists by now, with its aliases and auto-imports, and the templates are about to be listed.
  let first: Promise<void> | undefined
  nuxt.hook('app:resolve', () => first ??= compile().then(() => {
    for (const name of Object.keys(current!.files)) {
      addTemplate({ filename: `graphql/${name}`, write: true, getContents: () => current!.files[name]! })
    }
  }))

  return {
    current: () => current,
    isSchemaInput: compiler.isSchemaInput,
    async update(changed) {
      await first
      await compile(changed)
      await updateTemplates({ filter: template => template.filename.startsWith('graphql/') })
    },
  }
}
