import type { Storage } from 'unstorage'
import type { Capabilities } from '../core/hosts'
import type { OwnOperations } from '../core/operations'
import type { Gateway } from '../gateway/gateway'
import type { Invalidation } from '../pipeline/cache/response-cache'
import type { RemoteAddress, RemoteHost } from '../remote/definition'
import type { InProcess } from './in-process'
import type { HttpRequest, RequestSettings } from './request'

export type RouteName = 'endpoint' | 'operation' | 'stream' | 'schema' | 'devtools'

/** What is known only where the server runs. */
export interface Host {
  addresses: Record<string, RemoteAddress>
  storage: (base: string) => Storage
  baseURL: string
  isMocked?: boolean
  capabilities: Capabilities
  /** Only while Nitro prerenders. */
  prerendering?: RemoteHost['prerendering']
  /** Only for `runGraphQL`. */
  standIn?: RemoteHost['standIn']
}

/** What Nitro's handlers, hooks and server utils can ask of a wired app. Nothing inside the rooms gets it. */
export interface GraphQLServer {
  requestSettings: RequestSettings
  /** Gives the body of the response, and sets the rest of it on the request. */
  serve: (route: RouteName, request: HttpRequest) => Promise<unknown>
  inProcess: InProcess
  operations: OwnOperations
  gateway: Gateway
  invalidate: (what?: Invalidation) => Promise<void>
  start: () => Promise<void>
  stop: () => Promise<void>
}
