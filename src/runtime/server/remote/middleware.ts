import type { GraphQLError } from 'graphql'
import type { GraphQLContext } from '#graphql/context'

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type
type Answer<Value> = Value | undefined | void | Promise<Value | undefined | void>

export interface RemoteRequest {
  remoteName: string
  operationName: string | undefined
  context: GraphQLContext
  url: string
  /** `body` is JSON text, or a `FormData` when the variables hold files. */
  fetchOptions: Omit<RequestInit, 'headers'> & { headers: Record<string, string> }
}

/** Each hook runs at most once for a call, however many attempts it takes. */
export interface RemoteMiddleware {
  /**
   * Before the call. Change `fetchOptions`, return options to replace them,
   * or return a `Response` to answer without the remote.
   */
  onRequest?: (request: RemoteRequest) => Answer<(RequestInit & { url?: string }) | Response>
  /** After the remote answered, with any status. Return a `Response` to replace the reply. */
  onResponse?: (exchange: RemoteRequest & { response: Response }) => Answer<Response>
  /** When there is no GraphQL reply. Return a `Response` as a fallback. */
  onError?: (failure: RemoteRequest & { error: GraphQLError }) => Answer<Response>
}

export function defineRemoteMiddleware(middleware: RemoteMiddleware): RemoteMiddleware {
  return middleware
}
