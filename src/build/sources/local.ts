import { fork } from 'node:child_process'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { pathToFileURL } from 'node:url'
import type { BuildFailure } from 'esbuild'
import { join, resolve } from 'pathe'
import type { SchemaDescription } from '../../runtime/isolate/describe'
import { SetupError } from '../problems'
import type { LocalSource, Project } from '../project'
import type { BundleLog } from './bundle'
import { bundleServerFile, createBundleLog } from './bundle'
import type { ServerEnvironment } from './environment'

const IMPORT_TIMEOUT = 60_000

export interface LocalSchema {
  sdl: string
  /** The files whose change may change the schema. */
  inputs: string[]
}

export async function loadLocalSchema(source: LocalSource, project: Project, environment: ServerEnvironment, timeout?: number): Promise<LocalSchema> {
  const { description, inputs } = await describeInIsolation<{ sdl: string }>(source.path, project.label(source.path), project, environment, timeout)
  return { sdl: description.sdl, inputs }
}

/** A schema file, or generated files of which `entry.mjs` exports `describeForBuild`. */
type Subject = string | Record<string, string>

interface Attempt {
  subject: Subject
  label: string
  project: Project
  environment: ServerEnvironment
  timeout: number
}

/** Imports server code in a process of its own, which is killed with whatever the import opened. */
export async function describeInIsolation<Description extends object>(
  subject: Subject,
  label: string,
  project: Project,
  environment: ServerEnvironment,
  timeout: number = IMPORT_TIMEOUT,
): Promise<{ description: Description, inputs: string[] }> {
  const attempt = { subject, label, project, environment, timeout }
  const log = createBundleLog()
  const hasPlugins = !!environment.extras?.plugins.length
  const tryWith = (extras: ServerEnvironment['extras']): Promise<object> =>
    bundleAndImport({ ...attempt, environment: { ...environment, extras } }, log)

  /** Templates may be made from the schema that is being loaded, and stand-ins may then do better. */
  async function tryWithoutPlugins(): Promise<object> {
    const { extras } = environment
    try {
      return await tryWith(extras && { ...extras, plugins: [] })
    }
    catch (error) {
      if (!log.usedExtras || !(error instanceof SetupError)) throw error
      return tryWith(undefined).catch(() => Promise.reject(error))
    }
  }

  async function tryWithPlugins(error: unknown): Promise<object> {
    if (!hasPlugins || !(error instanceof SetupError)) throw error
    return tryWith(environment.extras).catch((failure: unknown) => {
      if (!(failure instanceof SetupError)) throw failure
      const notes = [...log.pluginFailures].map(([plugin, message]) =>
        `${label}  It was loaded without the Rollup plugin "${plugin}", which failed: ${message}`)
      throw new SetupError([...failure.problems, ...notes], { cause: failure })
    })
  }

  async function improveWithPlugins(description: object): Promise<object> {
    return hasPlugins && log.missedImport ? tryWith(environment.extras).catch(() => description) : description
  }

  // The app's plugins run only for a schema that needs them. They also build the server, and may keep state.
  const description = await tryWithoutPlugins().then(improveWithPlugins, tryWithPlugins)
  return { description: description as Description, inputs: [...log.inputs] }
}

async function bundleAndImport(attempt: Attempt, log: BundleLog): Promise<object> {
  const { subject, label, project, environment } = attempt
  const directory = await mkdtemp(join(tmpdir(), 'graphql-schema-'))
  try {
    const isFile = typeof subject === 'string'
    const files = isFile ? [] : Object.entries(subject)
    await Promise.all(files.map(([name, code]) => writeFile(join(directory, name), code)))
    const [bundle, entry] = [join(directory, 'bundle.mjs'), join(directory, 'describe.mjs')]
    const forEntry = {
      ...environment,
      prelude: 'load()',
      globals: undefined,
      extras: undefined,
      injectImports: async (code: string) => code,
    }
    await Promise.all([
      bundleServerFile(isFile ? subject : join(directory, 'entry.mjs'), bundle, project, environment, log),
      // The entry is TypeScript when the module runs from its source.
      bundleServerFile(join(project.runtimeDir, 'isolate/describe'), entry, project, forEntry),
    ]).catch((error: unknown) => Promise.reject(explainBundleFailure(error, label, project)))

    const description = await describeInChild(entry, bundle, attempt)
    if (!('problems' in description)) return description
    // A composition's own problems name their files.
    const withLabel = (problem: string): string => isFile || /^Its? /.test(problem) ? `${label}  ${problem}` : problem
    throw new SetupError(description.problems.map(withLabel))
  }
  finally {
    await rm(directory, { recursive: true, force: true })
  }
}

function describeInChild(entry: string, bundle: string, attempt: Attempt): Promise<SchemaDescription> {
  const { project, environment, timeout } = attempt
  const child = fork(entry, [pathToFileURL(bundle).href], {
    cwd: project.rootDir,
    // Nitro makes this condition hold between the packages of its output too.
    execArgv: environment.conditions?.includes('production') ? ['--conditions=production'] : [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  })
  let output = ''
  child.stderr!.on('data', chunk => output = (output + chunk).slice(-2000))
  let timer: NodeJS.Timeout
  return new Promise<SchemaDescription>((resolve, reject) => {
    timer = setTimeout(resolve, timeout, {
      problems: [`Its import did not finish within ${timeout / 1000} s. Move what it awaits at the top level into \`createContext\` or a resolver.`],
    })
    child.once('message', resolve)
    child.once('error', reject)
    child.once('close', code => resolve({ problems: [`Its import ended the process with code ${code}.\n${output}`.trim()] }))
  }).finally(() => {
    clearTimeout(timer)
    child.kill('SIGKILL')
    // A process that the import has spawned may hold the pipe open.
    child.stderr!.destroy()
  })
}

export function explainBundleFailure(error: unknown, label: string, project: Project): unknown {
  const { errors } = error as Partial<BuildFailure>
  if (!errors) return error
  return new SetupError(errors.map(({ location, text }) => {
    const where = location
      ? `${project.label(resolve(project.rootDir, location.file))}:${location.line}:${location.column + 1}`
      : label
    return `${where}  ${text}`
  }), { cause: error })
}
