import { addTemplate, updateTemplates, useLogger, useNitro } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { Compilation } from '../compiler'
import { createCompiler } from '../compiler'
import { SetupError } from '../problems'
import type { Project } from '../project'
import { nitro2Environment, nitro3Environment } from '../sources/environment'

type Listener = (current: Compilation, before?: Compilation) => void

export interface Generation {
  /** The latest result. There is none until Nuxt generates its templates. */
  current: () => Compilation | undefined
  /** Compiles again after files changed. Calls must not overlap. */
  update: (changed: string[]) => Promise<void>
  /** Runs after each compilation, once an update's files are written. */
  onCompiled: (listener: Listener) => void
  isSchemaInput: (file: string) => boolean
}

export const logger = useLogger('graphql')

/** Runs the compiler as part of Nuxt's own generation, and hands its files to Nuxt as templates. */
export function addGeneratedModules(project: Project, nuxt: Nuxt): Generation {
  const compiler = createCompiler(project, {
    environment: () => project.adapter === 'h3' ? nitro2Environment(useNitro() as unknown as Nitro) : nitro3Environment(nuxt, project),
    warn: message => logger.warn(message),
  })
  const listeners: Listener[] = []
  let current: Compilation | undefined

  // Nitro exists by now, with its aliases and auto-imports, and the templates are about to be listed.
  let first: Promise<void> | undefined
  nuxt.hook('app:resolve', () => first ??= compiler.compile().then((compilation) => {
    if (compilation.problems.length && !project.dev) throw new SetupError(compilation.problems)
    current = compilation
    for (const name of Object.keys(compilation.files)) addTemplate({ filename: `graphql/${name}`, write: true, getContents: () => current!.files[name]! })
    for (const listener of listeners) listener(compilation)
  }))

  return {
    current: () => current,
    isSchemaInput: compiler.isSchemaInput,
    onCompiled: listener => void listeners.push(listener),
    async update(changed) {
      await first
      const before = current!
      const { files } = current = await compiler.compile(changed)
      const names = Object.keys(files).filter(name => files[name] !== before.files[name]).map(name => `graphql/${name}`)
      if (names.length) await updateTemplates({ filter: template => names.includes(template.filename) })
      for (const listener of listeners) listener(current, before)
    },
  }
}
