import { join } from 'node:path'
import { createCompiler } from '../../src/build/compiler'
import { resolveProject } from '../../src/build/project'
import { parseOptions } from '../../src/options'
import { ROOT, temporary } from './files'

export const environment = { alias: {}, virtual: {}, prelude: '', define: {}, injectImports: async code => code }

const layerAt = (root, app) =>
  ({ root, app: join(root, app), server: join(root, 'server'), shared: join(root, 'shared') })

export function projectAt(root, options = {}, { layers = [], dev = false, test = false, app = 'app' } = {}) {
  return resolveProject(parseOptions(options), {
    layers: ['', ...layers].map(layer => layerAt(join(root, layer), app)),
    alias: { '~~': root, '~': join(root, 'app') },
    buildDir: join(root, '.nuxt'),
    runtimeDir: join(ROOT, 'src/runtime'),
    dev,
    test,
    adapter: 'h3',
    assetsURL: '/_nuxt/',
  })
}

/** Compiles a folder of files, as a build does but without Nuxt. */
export async function compile(files, options, host) {
  const root = temporary(files)
  const warnings = []
  const compiler = createCompiler(projectAt(root, options, host), { environment: async () => environment, warn: message => warnings.push(message) })
  const result = await compiler.compile()
  const table = JSON.parse(result.files['operations.json'] ?? JSON.parse(/operations: JSON\.parse\(([^\n]*)\),/.exec(result.files['server.js'])[1]))
  return { ...result, root, warnings, compiler, table, names: result.operations.map(({ name }) => name) }
}

/** The same for a schema that is given as SDL, which loads at once. */
export function compileAgainst(sdl, files, options = {}, host = {}) {
  return compile({ 'api.graphql': sdl, ...files }, { schemas: { api: { type: 'remote', sdl: 'api.graphql' } }, ...options }, host)
}
