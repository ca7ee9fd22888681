// The server that `runGraphQL` calls: the app's GraphQL code in Nitro's runtime, bundled as the loader does it.
import { createHash, randomUUID } from 'node:crypto'
import { readdir, readFile, rename, rm, stat } from 'node:fs/promises'
import { dirname, isAbsolute, join } from 'pathe'
import { cacheFile } from '../cache'
import { SetupError } from '../problems'
import type { Project } from '../project'
import { bundleServerFile, createBundleLog } from '../sources/bundle'
import type { ServerEnvironment, VirtualModules } from '../sources/environment'
import { explainBundleFailure } from '../sources/local'
import type { Files } from '../templates/source-text'
import { lines, runtimeSpecifier } from '../templates/source-text'

const KEPT_MS = 24 * 60 * 60 * 1000

export interface TestServer {
  path: string
  inputs: string[]
}

export async function bundleTestServer(project: Project, files: Files, given: ServerEnvironment): Promise<TestServer> {
  if (project.adapter !== 'h3') {
    throw new SetupError(['`runGraphQL` needs Nitro 2. The runtime of Nitro 3 exists only inside its own build.'])
  }
  // The templates of other modules are on disk by now.
  const inMemory = Object.entries(given.extras?.virtual ?? {}).filter(([id]) => !isAbsolute(id))
  const virtual = { ...given.virtual, ...Object.fromEntries(inMemory), ...generatedModules(project, files) }
  const draft = cacheFile(project, `testing/${randomUUID()}.mjs`)
  const log = createBundleLog()

  function bundle(plugins: NonNullable<ServerEnvironment['extras']>['plugins']): Promise<void> {
    const environment = { ...given, virtual, isRunning: true, extras: { ...given.extras, virtual: {}, plugins } }
    return bundleServerFile(join(project.runtimeDir, 'testing/server/entry'), draft, project, environment, log)
  }

  // As for the loader, the app's Rollup plugins run only for code that needs them.
  const isWhole = await bundle([]).then(() => !log.missedImport, () => false)
  if (!isWhole) {
    await bundle(given.extras?.plugins ?? [])
      .catch((error: unknown) => Promise.reject(explainBundleFailure(error, 'runGraphQL', project)))
  }

  // Other projects of this app may be bundling, or importing theirs.
  const hash = createHash('sha256').update(await readFile(draft)).digest('hex')
  const path = cacheFile(project, `testing/${hash.slice(0, 16)}.mjs`)
  await removeOldBundles(dirname(path))
  await rename(draft, path)
  return { path, inputs: [...log.inputs] }
}

async function removeOldBundles(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const file = join(folder, name)
    const stats = await stat(file).catch(() => undefined)
    if (stats && Date.now() - stats.mtimeMs > KEPT_MS) await rm(file, { force: true })
  }
}

function generatedModules(project: Project, files: Files): VirtualModules {
  const testing = (path: string): string => runtimeSpecifier(project, `testing/server/${path}`)
  const modules: Files = {
    ...files,
    'own-context.js': files['context.js']!,
    'context.js': lines(
      `import { createContext as createOwn } from './own-context.js'`,
      `import { withGivenContext } from ${testing('current')}`,
      'export const createContext = event => withGivenContext(createOwn)(event)',
    ),
    'own-server.js': files['server.js']!,
    'server.js': lines(
      `import createServer from './own-server.js'`,
      `import { standIn } from ${testing('remotes')}`,
      'export default host => createServer({ ...host, standIn })',
    ),
    'own-options.js': files['options.js']!,
    'options.js': lines(
      `import options from './own-options.js'`,
      'export default { ...options, trustedOnly: false, introspection: true }',
    ),
    'host.js': lines(`export const kind = 'server'`, 'export const prerendering = undefined'),
  }
  return Object.fromEntries(Object.entries(modules).map(([name, code]) => [join(project.outputDir, name), code]))
}
