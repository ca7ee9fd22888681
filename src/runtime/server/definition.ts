import type { Storage } from 'unstorage'
import type { GraphQLServerConfig } from './config'
import type { OperationTable, OwnOperations } from './core/operations'
import type { ServerOptions } from './core/options'
import type { Generate } from './execute/generate'
import type { LocalDefinition, SourceDefinition } from './gateway/definition'
import type { createSupergraphSource } from './gateway/federation/supergraph'
import type { Composition, CompositionInput } from './gateway/modules/compose'
import type { Instrument } from './http/dev/instrument'

/** What the build hands to the server. An optional part is code that only some apps have in their bundle. */
export interface Definition {
  options: ServerOptions
  sources: SourceDefinition[]
  createContext: (event: never) => unknown
  config: GraphQLServerConfig
  operations: OperationTable
  /** Absent with `jit: false`, and where code cannot be generated. */
  generate?: Generate
  /** Only in an app with modules, a `stitch` config or an unmounted source. */
  compose?: (input: CompositionInput) => Composition
  /** Only in an app with a supergraph. */
  createSupergraphSource?: typeof createSupergraphSource
  /** Only in an app whose sources merge by stitching directives. */
  withDirectives?: CompositionInput['withDirectives']
  /** Only in a build that may be mocked. */
  mock?: () => LocalDefinition
  /** Only in development. */
  instrument?: Instrument
  /** Only where GraphiQL is on. */
  graphiql?: (operations: OwnOperations, assets: Storage) => Promise<string>
}
