import { addTemplate, updateTemplates, useLogger, useNitro } from '@nuxt/kit'
import type { Nuxt, NuxtApp } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { Compilation } from '../compiler'
import { createCompiler } from '../compiler'
import { SetupError } from '../problems'
import type { Project } from '../project'
import type { ServerEnvironment } from '../sources/environment'
import { nitro3Environment } from '../sources/environment'
import { nitro2Environment } from '../sources/nitro2-environment'
import { upcomingModules } from './generated-files'

type Listener = (current: Compilation, before?: Compilation) => void

export interface Generation {
  /** The latest result. There is none until Nuxt generates its templates. */
  current: () => Compilation | undefined
  /** Compiles again after files changed. Calls must not overlap. */
  update: (changed: string[]) => Promise<void>
  /** The same, with no file written and no listener told. */
  compile: (changed: string[]) => Promise<Compilation>
  environment: () => Promise<ServerEnvironment>
  /** Runs after each compilation, once an update's files are written. */
  onCompiled: (listener: Listener) => void
  isSchemaInput: (file: string) => boolean
  schemaInputs: () => string[]
}

export const logger = useLogger('graphql')

/** Runs the compiler as part of Nuxt's own generation, and hands its files to Nuxt as templates. */
export function addGeneratedModules(project: Project, nuxt: Nuxt): Generation {
  let app: NuxtApp
  // Kept, since Vitest asks for the environment after Nuxt has closed.
  let nitro: Nitro

  function environment(): Promise<ServerEnvironment> {
    if (project.adapter !== 'h3') return nitro3Environment(nuxt, project)
    return nitro2Environment(nitro, upcomingModules(nuxt, app, project))
  }

  const compiler = createCompiler(project, { environment, warn: message => logger.warn(message) })
  const listeners: Listener[] = []
  let current: Compilation | undefined

  async function compileFirst(): Promise<void> {
    const compilation = await compiler.compile()
    if (compilation.problems.length && !project.dev) throw new SetupError(compilation.problems)
    current = compilation
    for (const name of Object.keys(compilation.files)) {
      addTemplate({ filename: `graphql/${name}`, write: true, getContents: () => current!.files[name]! })
    }
    for (const listener of listeners) listener(compilation)
  }

  // Nitro exists by now, with its aliases and auto-imports, and the templates are about to be listed.
  let first: Promise<void> | undefined
  nuxt.hook('app:resolve', (resolved) => {
    app = resolved
    if (project.adapter === 'h3') nitro = useNitro() as unknown as Nitro
    return first ??= compileFirst()
  })

  return {
    current: () => current,
    compile: compiler.compile,
    environment,
    isSchemaInput: compiler.isSchemaInput,
    schemaInputs: compiler.schemaInputs,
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
