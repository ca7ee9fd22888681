import { existsSync, statSync } from 'node:fs'
import process from 'node:process'
import { join, relative, resolve } from 'pathe'
import { resolveAlias } from 'pathe/utils'
import type { Options, RemoteOptions, SubgraphOptions, SupergraphOptions } from '../options'
import { parseOptions } from '../options'
import { isSwitchedOn } from '../runtime/server/core/options'
import type { GraphQLExtension } from './nuxt/extension'
import { isInstalled } from './packages'
import { SetupError } from './problems'

export interface Layer {
  root: string
  app: string
  server: string
  shared: string
}

/** What the module needs to know of a Nuxt app. */
export interface Host {
  /** The app first, then its layers by priority. */
  layers: [Layer, ...Layer[]]
  alias: Record<string, string>
  buildDir: string
  runtimeDir: string
  /** A folder inside Nuxt's own package, from which its dependencies resolve. */
  frameworkDir?: string
  dev: boolean
  /** Whether this is a run of tests, to which options under `$production` do not apply. */
  test: boolean
  /** The folder under `routes` that suits the app's version of Nitro. */
  adapter: 'h3' | 'web'
  /** Where Vite serves modules in development. */
  assetsURL: string
}

export interface LocalSource {
  type: 'local'
  name: string
  path: string
}

export interface RemoteSource extends RemoteOptions {
  name: string
}

export interface SupergraphSource extends SupergraphOptions {
  name: string
}

export type Source = LocalSource | RemoteSource | SupergraphSource

/** The options, with every path made absolute and every convention applied. */
export interface Project extends Host {
  options: Options
  rootDir: string
  outputDir: string
  sources: Source[]
  contextFile?: string
  configFile?: string
  savedSchemaFile?: string
  hasGraphiQL: boolean
  /** Whether the optional peers for pubsub on Redis are installed. */
  hasRedis: boolean
  extension: GraphQLExtension
  /** Whether NUXT_GRAPHQL_MOCK is on for this run of Nuxt, and whether the server will obey it. */
  isMocked: boolean
  isMockable: boolean
  /** A path as messages show it. */
  label: (file: string) => string
}

export const SCRIPT_SUFFIXES = [
  '',
  ...['', '/index'].flatMap(name => ['ts', 'js', 'mts', 'mjs'].map(extension => `${name}.${extension}`)),
]

/** Every file whose arrival or removal changes what the conventions find. */
export function conventionalFiles({ layers }: Host, names: string[] = ['schema', 'context', 'config']): string[] {
  return layers.flatMap(layer => names.flatMap(name => SCRIPT_SUFFIXES.map(suffix => join(layer.server, 'graphql', name) + suffix)))
}

export function resolveProject(options: Options, host: Host, extension: GraphQLExtension = { sources: {}, modules: [], documents: [] }): Project {
  const rootDir = host.layers[0].root
  const problems: string[] = []

  const inLayers = (path: string): string[] => host.layers.map(layer => resolve(layer.root, resolveAlias(path, host.alias)))
  const byConvention = (name: string): string | undefined => conventionalFiles(host, [name]).find(isFile)
  const script = (path: string, option: string, expected: string): string => {
    const found = inLayers(path).flatMap(base => SCRIPT_SUFFIXES.map(suffix => base + suffix)).find(isFile)
    if (!found) problems.push(`${path}  This file does not exist. Create it with ${expected}, or correct \`graphql.${option}\`.`)
    return found ?? path
  }

  function withMiddleware<Remote extends SubgraphOptions>(remote: Remote, option: string): Remote {
    const middleware = remote.middleware && script(remote.middleware, `${option}.middleware`, 'a default export')
    return { ...remote, middleware }
  }
  const schemaFile = (path: string): string => inLayers(path).find(isFile) ?? inLayers(path)[0]!

  function resolveSource(name: string, source: NonNullable<Options['schemas']>[string]): Source {
    const option = `schemas.${name}`
    if (source.type === 'local') {
      return { name, type: 'local', path: script(source.path, `${option}.path`, 'an export named `schema`') }
    }
    if (source.type === 'remote') {
      return { ...withMiddleware(source, option), name, sdl: source.sdl && schemaFile(source.sdl) }
    }
    const subgraphs = Object.entries(source.subgraphs)
      .map(([subgraph, remote]) => [subgraph, withMiddleware(remote, `${option}.subgraphs.${subgraph}`)])
    return { ...source, name, sdl: schemaFile(source.sdl), subgraphs: Object.fromEntries(subgraphs) }
  }
  const given = { ...parseOptions({ schemas: extension.sources }).schemas, ...options.schemas }
  const sources = Object.entries(given).map(([name, source]) => resolveSource(name, source))
  const conventionalSchema = !options.schemas && byConvention('schema')
  if (conventionalSchema) sources.unshift({ type: 'local', name: 'local', path: conventionalSchema })

  const contextFile = options.context ? script(options.context, 'context', 'an export named `createContext`') : byConvention('context')

  const savedSchemaFile = options.codegen.saveSchema ? inLayers(options.codegen.saveSchema)[0] : undefined
  for (const source of sources) {
    if (source.type !== 'local' && source.sdl && source.sdl === savedSchemaFile) {
      problems.push(`graphql.schemas.${source.name}.sdl  The stitched schema would overwrite this snapshot. Move it, or change \`graphql.codegen.saveSchema\`.`)
    }
  }

  const isMocked = isSwitchedOn(process.env.NUXT_GRAPHQL_MOCK) && (host.dev || options.server.allowMock)
  const isMockable = isMocked || (!host.dev && options.server.allowMock)
  const need = (what: string, ...packages: string[]): unknown => packages.every(name => isInstalled(name, host))
    || problems.push(`${what}  This needs ${packages.join(' and ')}. Run \`npm install ${packages.join(' ').replace('/mock', '/mock@9')}\`.`)
  if (isMockable) need('NUXT_GRAPHQL_MOCK', '@graphql-tools/mock')
  for (const { name, type } of sources) {
    if (type === 'supergraph') need(`graphql.schemas.${name}`, '@graphql-tools/federation')
  }
  for (const [option, { subscriptions }] of sources.flatMap(remotesOf)) {
    if (subscriptions === 'ws') need(`graphql.schemas.${option}.subscriptions`, 'graphql-ws', 'ws')
  }

  if (problems.length) throw new SetupError(problems)
  return {
    ...host,
    options,
    rootDir,
    outputDir: join(host.buildDir, 'graphql'),
    sources,
    contextFile,
    configFile: byConvention('config'),
    savedSchemaFile,
    hasGraphiQL: options.server.graphiql ?? host.dev,
    hasRedis: ['@graphql-yoga/redis-event-target', 'ioredis'].every(name => isInstalled(name, host)),
    extension,
    isMocked,
    isMockable,
    label: file => relative(rootDir, file),
  }
}

/** The options of a remote, or of a supergraph's subgraphs, each with its path below `graphql.schemas`. */
export function remotesOf(source: Source): [option: string, remote: SubgraphOptions][] {
  if (source.type !== 'supergraph') return source.type === 'remote' ? [[source.name, source]] : []
  return Object.entries(source.subgraphs).map(([name, remote]) => [`${source.name}.subgraphs.${name}`, remote])
}

export function moduleFolders({ layers }: Project): string[] {
  return layers.map(layer => join(layer.server, 'graphql/modules'))
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile()
}
