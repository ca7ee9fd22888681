import { addTemplate, updateTemplates, useLogger, useNitro } from '@nuxt/kit'
import type { Nuxt, NuxtApp } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { IsOurs } from '../code/reader'
import type { Compilation, Compiler } from '../compiler'
import { createCompiler } from '../compiler'
import { SetupError } from '../problems'
import type { Project } from '../project'
import type { ServerEnvironment } from '../sources/environment'
import { nitro3Environment } from '../sources/environment'
import { nitro2Environment } from '../sources/nitro2-environment'
import { upcomingModules } from './generated-files'

type Listener = (current: Compilation, before?: Compilation) => void

export interface Generation extends Pick<Compiler, 'isSchemaInput' | 'schemaInputs' | 'replaceCalls'> {
  /** The latest result. There is none until Nuxt generates its templates. */
  current: () => Compilation | undefined
  /** Compiles again after files changed, once the updates before it have ended. */
  update: (changed: string[]) => Promise<void>
  /** Compiles the documents again if those of this component or script have changed, and loads no schema. */
  catchUp: (file: string) => Promise<void>
  /** Compiles with no file written and no listener told. */
  compile: (changed: string[]) => Promise<Compilation>
  environment: () => Promise<ServerEnvironment>
  /** Runs after each compilation, once an update's files are written. */
  onCompiled: (listener: Listener) => void
}

export const logger = useLogger('graphql')

/** Runs the compiler as part of Nuxt's own generation, and hands its files to Nuxt as templates. */
export function addGeneratedModules(project: Project, isOurs: IsOurs, nuxt: Nuxt): Generation {
  let app: NuxtApp
  // Kept, since Vitest asks for the environment after Nuxt has closed.
  let nitro: Nitro

  async function environment(): Promise<ServerEnvironment> {
    const ofNitro = project.adapter === 'h3'
      ? await nitro2Environment(nitro, upcomingModules(nuxt, app, project))
      : await nitro3Environment(nuxt, project)
    const replaceCalls: ServerEnvironment['replaceCalls'] = async (code, file, isRunning) =>
      await compiler.replaceCalls(code, file, isRunning) ?? code
    return { ...ofNitro, replaceCalls }
  }

  const compiler = createCompiler(project, { environment, warn: message => logger.warn(message) }, isOurs)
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

  async function compileAgain(changed: string[]): Promise<void> {
    await first
    const before = current!
    const { files } = current = await compiler.compile(changed)
    const names = Object.keys(files).filter(name => files[name] !== before.files[name]).map(name => `graphql/${name}`)
    if (names.length) await updateTemplates({ filter: template => names.includes(template.filename) })
    for (const listener of listeners) listener(current, before)
  }

  let queue = Promise.resolve()
  function enqueue(step: () => Promise<void> | undefined): Promise<void> {
    queue = queue.then(step).catch(error => logger.error(error))
    return queue
  }

  // A problem names its line, so then it matters where the documents are.
  const isBehind = (file: string): boolean => compiler.hasChanged(file, !!current?.problems.length)

  return {
    current: () => current,
    compile: compiler.compile,
    environment,
    isSchemaInput: compiler.isSchemaInput,
    schemaInputs: compiler.schemaInputs,
    replaceCalls: compiler.replaceCalls,
    onCompiled: listener => void listeners.push(listener),
    update: changed => enqueue(() => compileAgain(changed)),
    catchUp: file => enqueue(() => isBehind(file) ? compileAgain([]) : undefined),
  }
}
