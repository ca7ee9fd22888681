import { join } from 'pathe'
import type { SubgraphOptions } from '../../options'
import { defaultSubgraphOptions } from '../../options'
import type { OperationTable } from '../../runtime/server/core/operations'
import type { ServerOptions } from '../../runtime/server/core/options'
import type { Registry } from '../documents/registry'
import type { Project, Source } from '../project'
import { isFile } from '../project'
import { mergesByDirectives } from '../sources/directives'
import type { LoadedSource } from '../sources/load'
import type { Model } from '.'
import type { Files } from './source-text'
import { fileSpecifier, lines, literal, runtimeSpecifier } from './source-text'

/** What the server knows of the app: a module for each source, the schema, the options and the operations. */
export function serverFiles({ loaded, registry, app, sdl }: Model, project: Project): Files {
  const runtime = (path: string): string => runtimeSpecifier(project, `server/${path}`)
  const config = project.configFile && fileSpecifier(project.configFile)
  const { jit } = project.options.server
  const optional = optionalParts(loaded, project)
  const isMockable = project.isMockable && !!sdl
  const operationsFile = join(project.outputDir, 'operations.json')
  const panel = join(project.assetsURL, '@fs', ['ts', 'js'].map(extension => join(project.runtimeDir, `devtools/panel.${extension}`)).find(isFile)!)

  return {
    ...Object.fromEntries(project.sources.map(source =>
      [`sources/${source.name}.js`, sourceModule(source, loaded.find(candidate => candidate.source === source), project)])),

    'schema.js': lines(
      `import { assemble } from ${runtime('gateway/schema/assemble')}`,
      `import { useGraphQLServer } from ${runtime('http/nitro/instance')}`,
      'export const schema = useGraphQLServer().gateway.schemaBy(assemble)',
    ),
    'schema.d.ts': lines(
      `import type { assemble } from ${runtime('gateway/schema/assemble')}`,
      'export const schema: ReturnType<typeof assemble>',
    ),

    'options.js': lines(`export default ${literal({ ...serverOptions(project), hasStartup: app.hasStartup })}`),
    'options.d.ts': lines(
      `declare const options: import(${runtime('core/options')}).ServerOptions`,
      'export default options',
    ),

    // Apart from the rest, so that a task can publish without loading any schema.
    'pubsub.js': lines(
      `export const loadConfig = async () => ${config ? `(await import(${config})).default` : '({})'}`,
      `export const loadRedis = ${project.hasRedis ? `() => import(${runtime('streams/redis')})` : 'undefined'}`,
    ),
    'pubsub.d.ts': lines(
      `export const loadConfig: () => Promise<import(${runtime('config')}).GraphQLServerConfig>`,
      `export const loadRedis: (() => Promise<typeof import(${runtime('streams/redis')})>) | undefined`,
    ),

    ...project.dev && { 'operations.json': JSON.stringify(operationTable(registry, true)) },

    // A function, since the user's files can import the server utils, and so this module, before they have run.
    'server.js': lines(
      `import { createContext } from './context.js'`,
      `import modules from './modules.js'`,
      `import options from './options.js'`,
      `import { wireServer } from ${runtime('wire')}`,
      jit && `import { findGenerator } from ${runtime('execute/generate')}`,
      config ? `import config from ${config}` : 'const config = {}',
      app.composed && `import { compose } from ${runtime('gateway/modules/compose')}`,
      isMockable && `import { mockSource } from ${runtime('gateway/modules/mock')}`,
      project.dev && `import { createInstrument } from ${runtime('http/dev/instrument')}`,
      project.hasGraphiQL && `import { renderGraphiQL } from ${runtime('http/yoga/graphiql')}`,
      loaded.map(({ source }, index) => `import source${index} from './sources/${source.name}.js'`),
      optional.imports,
      'export default host => wireServer({',
      `  ${optional.keys}options,`,
      jit && '  generate: findGenerator(),',
      app.composed && '  compose: input => compose(modules(), input),',
      isMockable && `  mock: () => mockSource(${literal(sdl)}, modules()),`,
      `  sources: [${loaded.map((_, index) => `source${index}()`).join(', ')}],`,
      '  createContext,',
      '  config,',
      project.hasGraphiQL && '  graphiql: renderGraphiQL,',
      project.dev && `  instrument: createInstrument(${literal(operationsFile)}, ${literal(panel)}),`,
      // In development this file must not change with the documents, or Nitro would rebuild for each.
      project.dev
        ? `  operations: JSON.parse(process.getBuiltinModule('node:fs').readFileSync(${literal(operationsFile)}, 'utf8')),`
        : `  operations: JSON.parse(${literal(JSON.stringify(operationTable(registry)))}),`,
      '}, host)',
    ),
    'server.d.ts': lines(
      `import type { GraphQLServer, Host } from ${runtime('http/server')}`,
      'export default function createServer(host: Host): GraphQLServer',
    ),
  }
}

// Escaping a large schema takes a noticeable part of the time between saving a document and seeing it.
const literals = new WeakMap<LoadedSource, string>()

export function sourceModule(source: Source, loaded: LoadedSource | undefined, project: Project): string {
  if (!loaded) return lines('// This source could not be loaded.')
  if (!literals.has(loaded)) literals.set(loaded, literal(loaded.sdl))
  const sdlText = literals.get(loaded)
  const renames = loaded.renames && `JSON.parse(${literal(JSON.stringify(loaded.renames))})`
  if (source.type === 'local') {
    const schema = renames ? `renameRoots(schema, ${renames})` : 'schema'
    const settings = { type: 'local', name: source.name, checksum: loaded.checksum, mayBeRebuilding: project.dev }
    return lines(
      `import { schema } from ${fileSpecifier(source.path)}`,
      renames && `import { renameRoots } from ${runtimeSpecifier(project, 'server/gateway/schema/rename-roots')}`,
      `export default () => ({ ...${literal(settings)}, schema: ${schema}, sdl: ${sdlText} })`,
    )
  }
  const types = `const types = () => ({ sdl: ${sdlText}, renames: ${renames} })`
  if (source.type === 'remote') {
    const { sdl, prefix, ...options } = source
    const { imports, settings } = remoteLiteral(options, 0, project)
    return lines(imports, types, `export default () => ({ ...${settings}, ...types() })`)
  }

  const { sdl: supergraphSdl, subgraphs } = loaded.supergraph!
  const remotes = subgraphs.map(({ name, graph, url }, index) => {
    const options = source.subgraphs[name] ?? defaultSubgraphOptions()
    return remoteLiteral({ ...options, name, graph, defaultURL: url }, index, project)
  })
  const own = literal({ type: source.type, name: source.name, mount: source.mount, supergraphSdl })
  return lines(
    remotes.flatMap(({ imports }) => imports),
    types,
    `const subgraphs = () => [${remotes.map(({ settings }) => settings).join(', ')}]`,
    `export default () => ({ ...${own}, subgraphs: subgraphs(), ...types() })`,
  )
}

/** A remote's `RemoteSettings`, as source text. Its URL and its headers are in the runtime config. */
function remoteLiteral<Remote extends SubgraphOptions>(
  { url, headers, middleware, subscriptions, ...settings }: Remote,
  index: number,
  project: Project,
): { imports: string[], settings: string } {
  const websocket = runtimeSpecifier(project, 'server/remote/websocket')
  return {
    imports: [
      middleware ? `import middleware${index} from ${fileSpecifier(middleware)}` : `const middleware${index} = {}`,
      subscriptions === 'ws'
        ? `import { overWebSocket as transport${index} } from ${websocket}`
        : `const transport${index} = undefined`,
    ],
    settings: `{ ...${literal(settings)}, middleware: middleware${index}, streamTransport: transport${index} }`,
  }
}

/** The imports and the keys of a `Definition` for the code that only some sources need. */
export function optionalParts(loaded: LoadedSource[], project: Project): { imports: string[], keys: string } {
  const parts = [
    loaded.some(({ supergraph }) => supergraph) && ['createSupergraphSource', 'federation/supergraph'],
    mergesByDirectives(loaded, project) && ['withDirectives', 'modules/stitching-directives'],
  ].filter(part => !!part)
  return {
    imports: parts.map(([name, path]) =>
      `import { ${name} } from ${runtimeSpecifier(project, `server/gateway/${path}`)}`),
    keys: parts.map(([name]) => `${name}, `).join(''),
  }
}

export function serverOptions({ options, dev }: Pick<Project, 'options' | 'dev'>): ServerOptions {
  const { introspection = dev, cors, trustedOnly, limits } = options.server
  return { endpoint: options.endpoint, dev, introspection, trustedOnly, limits, cors: cors === true ? { origin: ['*'], credentials: false } : cors }
}

export function operationTable({ operations }: Registry, forDevelopment = false): OperationTable {
  const fragments = [...new Set(operations.flatMap(operation => operation.fragments))]
  const indexes = new Map(fragments.map((fragment, index) => [fragment, index]))
  return {
    fragments: fragments.map(fragment => fragment.text),
    operations: operations.map(({ node, file, variables, fragments, ...operation }) => ({
      ...operation,
      ...forDevelopment && { file, variables },
      fragments: fragments.map(fragment => indexes.get(fragment)!),
    })),
  }
}
