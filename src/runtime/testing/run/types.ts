import type { HeaderMap } from '../../shared/wire'
import type { GraphQLContext } from '#graphql/context'
import type { ServerEvent } from '#graphql-stitch/platform'

// As a method, so that a stub may say what its arguments are. No types are generated in a remote's own names.
interface Resolver {
  resolve(args: Record<string, unknown>, request: { headers: HeaderMap }): unknown
}

/** A field's value, or a function of its arguments. */
type FieldStub = Resolver['resolve'] | object | string | number | boolean | null

// `roles` reads `role`, whether or not the app's own context has one.
type Context = Partial<GraphQLContext> & { role?: string }

/** The remote's root fields, in its own names. Or a function like `fetch`, which gets each request. */
export type RemoteStub = Record<string, FieldStub> | ((url: string, init: RequestInit) => Response | Promise<Response>)

export interface RunGraphQLOptions {
  /** Laid over the app's context. A function takes the place of `createContext`. */
  context?: Context | ((event: ServerEvent) => Context | Promise<Context>)
  /** By the name of the remote, or of the subgraph. A call to any other rejects. */
  remotes?: Record<string, RemoteStub>
  /** Those of the request, for `createContext` and `forwardHeaders`. */
  headers?: HeaderMap
}
