import type { OperationTable, ServerOptions } from '../../runtime/server/engine/definition'
import type { Registry } from '../documents/registry'
import type { Project, Source } from '../project'
import type { LoadedSource } from '../sources/load'
import type { Files } from './source-text'
import { fileSpecifier, lines, literal, runtimeSpecifier } from './source-text'

/** What the server knows of the app: a module for each source, the context, the schema and the operations. */
export function serverFiles(loaded: LoadedSource[], registry: Registry, project: Project): Files {
  const runtime = (path: string): string => runtimeSpecifier(project, `server/${path}`)
  const context = project.contextFile ? fileSpecifier(project.contextFile) : runtime('routes/default-context')

  return {
    ...Object.fromEntries(project.sources.map(source =>
      [`sources/${source.name}.js`, sourceModule(source, loaded.find(candidate => candidate.source === source))])),

    'context.js': lines(`export { createContext } from ${context}`),
    'context.d.ts': lines(
      `import { createContext } from ${context}`,
      'export { createContext }',
      'export type GraphQLContext = Awaited<ReturnType<typeof createContext>>',
    ),

    'schema.js': lines(
      `import { gatewaySchema } from ${runtime('engine/gateway')}`,
      `import { useEngine } from ${runtime('instance')}`,
      'export const schema = gatewaySchema(useEngine())',
    ),
    'schema.d.ts': lines(`export const schema: ReturnType<typeof import(${runtime('engine/gateway')}).gatewaySchema>`),

    'options.js': lines(`export default ${literal(serverOptions(project))}`),
    'options.d.ts': lines(`declare const options: import(${runtime('engine/definition')}).ServerOptions`, 'export default options'),

    // A function, since the user's files can import the server utils, and so this module, before they have run.
    'server.js': lines(
      `import { createContext } from './context.js'`,
      `import options from './options.js'`,
      project.configFile ? `import config from ${fileSpecifier(project.configFile)}` : 'const config = {}',
      loaded.map(({ source }, index) => `import source${index} from './sources/${source.name}.js'`),
      'export default () => ({',
      '  options,',
      project.options.server.jit && `  loadCompiler: () => import(${runtime('local/compile')}),`,
      `  sources: [${loaded.map((_, index) => `source${index}()`).join(', ')}],`,
      '  createContext,',
      '  config,',
      `  operations: JSON.parse(${literal(JSON.stringify(operationTable(registry)))}),`,
      '})',
    ),
    'server.d.ts': lines(`export default function definition(): import(${runtime('engine/definition')}).Definition`),
  }
}

function sourceModule(source: Source, loaded: LoadedSource | undefined): string {
  if (!loaded) return lines('// This source could not be loaded.')
  const types = `sdl: ${literal(loaded.sdl)}${loaded.renames ? `, renames: JSON.parse(${literal(JSON.stringify(loaded.renames))})` : ''}`
  if (source.type === 'local') {
    return lines(
      `import { schema } from ${fileSpecifier(source.path)}`,
      `export default () => ({ type: 'local', name: ${literal(source.name)}, schema, ${types} })`,
    )
  }
  // The URL and the headers are in the runtime config.
  const { url, headers, sdl, prefix, middleware, ...settings } = source
  return lines(
    middleware ? `import middleware from ${fileSpecifier(middleware)}` : 'const middleware = {}',
    `export default () => ({ ...${literal(settings)}, middleware, ${types} })`,
  )
}

export function serverOptions({ options, dev }: Pick<Project, 'options' | 'dev'>): ServerOptions {
  const { graphiql = dev, introspection = dev, cors, jit, ...rest } = options.server
  return { ...rest, endpoint: options.endpoint, dev, graphiql, introspection, cors: cors === true ? { origin: ['*'], credentials: false } : cors }
}

export function operationTable({ operations }: Registry): OperationTable {
  const fragments = [...new Set(operations.flatMap(operation => operation.fragments))]
  const indexes = new Map(fragments.map((fragment, index) => [fragment, index]))
  return {
    fragments: fragments.map(fragment => fragment.text),
    operations: operations.map(({ node, fragments, ...operation }) => ({ ...operation, fragments: fragments.map(fragment => indexes.get(fragment)!) })),
  }
}
