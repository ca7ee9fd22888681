import { fork } from 'node:child_process'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { pathToFileURL } from 'node:url'
import type { BuildFailure } from 'esbuild'
import { join, resolve } from 'pathe'
import type { SchemaDescription } from '../../runtime/isolate/describe'
import { SetupError } from '../problems'
import type { LocalSource, Project } from '../project'
import type { ServerEnvironment } from './bundle'
import { bundleServerFile } from './bundle'

const IMPORT_TIMEOUT = 60_000

export interface LocalSchema {
  sdl: string
  /** The files whose change may change the schema. */
  inputs: string[]
}

/** Imports a local schema in a process of its own, which is killed with whatever the import opened. */
export async function loadLocalSchema(
  source: LocalSource,
  project: Project,
  environment: ServerEnvironment,
  timeout: number = IMPORT_TIMEOUT,
): Promise<LocalSchema> {
  const directory = await mkdtemp(join(tmpdir(), 'graphql-schema-'))
  try {
    const [schemaBundle, entry] = [join(directory, 'schema.mjs'), join(directory, 'describe.mjs')]
    const [inputs] = await Promise.all([
      bundleServerFile(source.path, schemaBundle, project, environment),
      // The entry is TypeScript when the module runs from its source.
      bundleServerFile(join(project.runtimeDir, 'isolate/describe'), entry, project, { ...environment, prelude: 'load()', injectImports: async code => code }),
    ]).catch((error: unknown) => Promise.reject(explainBundleFailure(error, source, project)))

    const description = await describeInChild(entry, schemaBundle, project.rootDir, timeout)
    if ('sdl' in description) return { sdl: description.sdl, inputs }
    throw new SetupError(description.problems.map(problem => `${project.label(source.path)}  ${problem}`))
  }
  finally {
    await rm(directory, { recursive: true, force: true })
  }
}

function describeInChild(entry: string, bundle: string, cwd: string, timeout: number): Promise<SchemaDescription> {
  const child = fork(entry, [pathToFileURL(bundle).href], { cwd, execArgv: [], stdio: ['ignore', 'ignore', 'pipe', 'ipc'] })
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

function explainBundleFailure(error: unknown, source: LocalSource, project: Project): unknown {
  const { errors } = error as Partial<BuildFailure>
  if (!errors) return error
  return new SetupError(errors.map(({ location, text }) => {
    const where = location
      ? `${project.label(resolve(project.rootDir, location.file))}:${location.line}:${location.column + 1}`
      : project.label(source.path)
    return `${where}  ${text}`
  }), { cause: error })
}
