import type { SubschemaConfig, Transform } from '@graphql-tools/delegate'
import type DataLoader from 'dataloader'
import type { DocumentNode, GraphQLResolveInfo, GraphQLSchema } from 'graphql'
import type { BaseContext, GraphQLContext, GraphQLModules } from '#graphql/context'
import type { Resolvers } from '#graphql/resolvers'

/** An entry of `context.schemas`: what delegation takes as its `schema`. */
export type SourceHandle = SubschemaConfig

export interface FieldCall {
  parent: unknown
  args: Record<string, unknown>
  context: GraphQLContext
  info: GraphQLResolveInfo
}

/** Runs around a field's resolver, or around a subscription's `subscribe`. It may change `call.args` before `next`. */
export type FieldMiddleware = (call: FieldCall, next: () => Promise<unknown>) => void

type Batch<Context> = (keys: never, context: Context) => ArrayLike<unknown> | PromiseLike<ArrayLike<unknown>>

/** A batch function, alone or with DataLoader's options. */
export type LoaderDefinition<Context>
  = | Batch<Context>
    | ({ batch: Batch<Context> } & DataLoader.Options<never, unknown, unknown>)

type Intersection<Union>
  = (Union extends unknown ? (member: Union) => void : never) extends (member: infer All) => void ? All : never

export type ContextOf<Module> = Module extends { context?: (...args: never) => infer Added }
  ? unknown extends Added ? unknown : Awaited<Added>
  : unknown

type LoaderOf<Definition> = Definition extends { batch: infer Load } ? LoaderOf<Load>
  : Definition extends (keys: readonly (infer Key)[], context: never) => infer Values
    ? DataLoader<Key, Awaited<Values> extends ArrayLike<infer Value> ? Exclude<Value, Error> : unknown>
    : never

export type LoadersOf<Module> = Module extends { loaders?: infer Loaders }
  ? { [Name in keyof Loaders]: LoaderOf<Loaders[Name]> }
  : unknown

type WithDependencies<Names> = BaseContext
  & Intersection<Names extends keyof GraphQLModules ? ContextOf<GraphQLModules[Names]> : object>

// The context's type is made from every module's, so no module's may depend on what its resolvers return.
type Unchecked<Value> = Value extends (...args: infer Args) => unknown ? (...args: Args) => void
  : Value extends { serialize: unknown } | string | number | boolean | undefined ? Value
    : { [Key in keyof Value]: Unchecked<Value[Key]> }

export interface GraphQLModule<Added = unknown, Loaders = unknown, Dependency extends string = string> {
  /** Added to the SDL of the module's `*.graphql` files. */
  typeDefs?: string | DocumentNode | (string | DocumentNode)[]
  resolvers?: Unchecked<Resolvers>
  /**
   * By schema coordinate, with `*`. A bare list is for every field that the module defines.
   * The first runs outermost.
   */
  middleware?: FieldMiddleware[] | Record<string, FieldMiddleware | FieldMiddleware[]>
  /** Adds to the context, once for each request, after `createContext` and the modules that this one depends on. */
  context?: (context: WithDependencies<Dependency>) => Added
  /** Become `context.loaders`, new for each operation and each event of a subscription. */
  loaders?: Loaders & Record<string, LoaderDefinition<WithDependencies<Dependency> & Awaited<Added>>>
  /** Names of modules. Only their order needs this: SDL can use and extend any type without it. */
  dependencies?: Dependency[]
  /** A function gets the whole schema. Transforms of @graphql-tools/wrap make the module a source of its own. */
  transforms?: (Transform | ((schema: GraphQLSchema) => GraphQLSchema))[]
  /** By type name, as @graphql-tools/mock takes them. */
  mocks?: Record<string, unknown>
  /** With false, the module is a source of its own, and reachable only at `context.schemas`. */
  mount?: boolean
  onStartup?: () => void
  onShutdown?: () => void
}

export function defineGraphQLModule<Added = object, Loaders = object, Dependency extends string = never>(
  module: GraphQLModule<Added, Loaders, Dependency>,
): {
  context?: () => Added
  loaders?: Loaders
} {
  return module as never
}
