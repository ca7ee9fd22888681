import type { GraphQLSchema } from 'graphql'
import type { Storage } from 'unstorage'
import type { OperationType } from '../../shared/wire'
import type { GraphQLServerConfig } from '../config'
import type { Engine } from '../engine/engine'
import type { RemoteMiddleware } from '../middleware'
import type { Composition } from '../modules/compose'
import type { Source } from '../plans/source'
import type { StreamTransport } from '../remote/stream'

/** What the build hands to the server. */
export interface Definition {
  options: ServerOptions
  sources: SourceDefinition[]
  createContext: (event: never) => unknown
  config: GraphQLServerConfig
  operations: OperationTable
  /** Absent with `jit: false`, so that graphql-jit is not in the bundle. */
  loadCompiler?: () => Promise<typeof import('../local/compile')>
  /** Only in an app with modules, a `stitch` config or an unmounted source. */
  compose?: (sources: Source[] | undefined, definition: Definition) => Composition
  /** Only in a build that may be mocked. */
  mock?: () => LocalDefinition
  /** Only in development. */
  instrument?: Instrument
  /** Only where GraphiQL is on. */
  graphiql?: (engine: Engine, assets: Storage) => Promise<string>
}

export interface Instrument {
  source: (source: Source, definition: SourceDefinition, address?: RemoteAddress) => Source
  engine: (engine: Engine) => void
}

export interface Limits {
  bodyBytes: number
  uploadBytes: number
  tokens: number
  depth: number
  aliases: number
  batch: number
  streams: number
  streamBufferBytes: number
}

export interface ServerOptions {
  endpoint: string
  dev: boolean
  introspection: boolean
  trustedOnly: boolean
  /** Whether a module has hooks, so that the engine starts with the server and not with the first operation. */
  hasStartup?: boolean
  cors: false | { origin: string[], credentials: boolean }
  limits: Limits
}

/** A source's own names, by the names that the gateway shows. Fields are keyed `Query.shopProducts`. */
export interface Renames {
  types: Record<string, string>
  fields: Record<string, string>
}

interface CommonDefinition {
  name: string
  /** In the gateway's names. */
  sdl: string
  renames?: Renames
}

export interface LocalDefinition extends CommonDefinition {
  type: 'local'
  schema: GraphQLSchema
}

export interface RemoteDefinition extends CommonDefinition {
  type: 'remote'
  middleware: RemoteMiddleware
  /** Absent for server-sent events. */
  streamTransport?: StreamTransport
  mount: boolean
  forwardHeaders: string[]
  forwardSetCookie: boolean
  dedupe?: boolean
  timeout: number
  retry: number
  maxResponseBytes: number
  circuitBreaker: false | { failures: number, cooldown: number }
}

export type SourceDefinition = LocalDefinition | RemoteDefinition

/** From the runtime config, where Nitro may have parsed a value into a number. */
export interface RemoteAddress {
  url: string
  headers: Record<string, unknown>
}

export interface OperationRecord {
  name: string
  type: OperationType
  private: boolean
  /** Only in development. */
  file?: string
  text: string
  hash: string
  types: string[]
  /** Indexes into the table's fragments. */
  fragments: number[]
}

export interface OperationTable {
  fragments: string[]
  operations: OperationRecord[]
}

export const ROOT_NAMES = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' }

/** For an app in which one part has a root type, and a source has an ordinary type of the same name. */
export function describeRootClash(root: string, user: string, owner: Pick<SourceDefinition, 'name' | 'type'>): string {
  const cure = owner.type === 'remote'
    ? `Set \`graphql.schemas.${owner.name}.prefix\`.`
    : 'Rename that type. A Drizzle table takes its name from its key in `tables`.'
  return `${user} needs the root type "${root}", but source "${owner.name}" has an ordinary type of that name. ${cure}`
}

export const NO_SCHEMA = 'There is no GraphQL schema yet. Create server/graphql/schema.ts with `export const schema = createSchema({ typeDefs, resolvers })` from graphql-yoga, or add a remote under `graphql.schemas` in nuxt.config.ts.'

/** For a switch in the environment, which Nitro may have parsed into a number or a boolean. */
export function isSwitchedOn(value: unknown): boolean {
  return ['1', 'true'].includes(String(value))
}

/** One local source is the gateway's schema as it is. */
export function needsStitching(sources: { type: string }[]): boolean {
  return sources.length !== 1 || sources[0]!.type !== 'local'
}
