import type { MaybeRefOrGetter, MultiWatchSources, Ref } from 'vue'
import type { NuxtApp } from '#app'
import type { GraphQLRequestError } from '../../shared/error'
import type { ReactiveHeaders } from '../cache/calls'
import type { CacheOption } from '../cache/policy'

export type RefreshCause = 'initial' | 'refresh:hook' | 'refresh:manual' | 'watch'

export interface ExecuteOptions {
  /** `'defer'` waits for a pending request in place of starting another. */
  dedupe?: 'cancel' | 'defer'
  cause?: RefreshCause
  signal?: AbortSignal
  timeout?: number
}

/** The options that every way to fetch a query has. */
export interface FetchOptions {
  cache?: CacheOption
  /** Part of the cache key. */
  headers?: ReactiveHeaders
  /** `'POST'` keeps the variables out of the URL. Default: `client.method`. */
  method?: 'GET' | 'POST'
  /** Milliseconds until the query fails with a network error. */
  timeout?: number
}

/** The options of a query that stays current. */
export interface WatchOptions extends FetchOptions {
  /** Whether the query runs during SSR. Default: true. */
  server?: boolean
  /** Whether navigation goes on without waiting for the result. */
  lazy?: boolean
  /** With false, nothing is fetched until `execute`. */
  immediate?: boolean
  /** While false, nothing is fetched. Turning true fetches. */
  enabled?: MaybeRefOrGetter<boolean>
  /** Further sources that cause a refetch. Variables and headers are always followed. */
  watch?: MultiWatchSources
  /** Milliseconds between refetches, while the tab and the page are in sight. */
  pollInterval?: MaybeRefOrGetter<number | undefined>
  /** Refetches when the visitor returns to the tab, or the network does, unless the result is within its `ttl`. */
  refetchOn?: readonly ('focus' | 'reconnect')[]
}

/** Beside `enabled`, a required variable may lack its value. */
export type VariablesIf<Enabled, Variables> = [Enabled] extends [true | undefined]
  ? Variables
  : { [Name in keyof Variables]: Variables[Name] | null | undefined }

export type KeysOf<Data> = Array<Data extends Data ? Extract<keyof Data, string> : never>

export type Picked<Data, Keys extends KeysOf<Data>> = KeysOf<Data> extends Keys
  ? Data
  : Pick<Data, Keys[number] & keyof Data>

export interface GraphQLQueryOptions<
  Result,
  Data = Result,
  Keys extends KeysOf<Data> = KeysOf<Data>,
  Default = undefined,
> extends WatchOptions {
  /** The value of `data` while there is no result. */
  default?: () => Default | Ref<Default>
  /** Gets a copy of the result, and shapes it for this call alone. */
  transform?: (result: Result) => Data | Promise<Data>
  pick?: Keys
  /** Whether `data` is deeply reactive. */
  deep?: boolean
  dedupe?: ExecuteOptions['dedupe']
  /** With false, the result stays out of the SSR payload, and hydration fetches it again. */
  serialize?: boolean
  /** A value other than undefined becomes `data`, with no request. */
  getCachedData?: (key: string, nuxtApp: NuxtApp, context: { cause: RefreshCause }) => NoInfer<Data> | undefined
  /** Wraps each fetch. `next` rejects if there is no data. */
  middleware?: Middleware<Result>[]
}

export type Middleware<Result = unknown>
  = (next: () => Promise<Result>, context: { signal: AbortSignal }) => Promise<Result>

export type AnyOptions = GraphQLQueryOptions<unknown, unknown, never[], unknown>

export interface GraphQLQuery<Data> {
  data: Ref<Data>
  error: Ref<GraphQLRequestError | undefined>
  pending: Readonly<Ref<boolean>>
  status: Readonly<Ref<'idle' | 'pending' | 'success' | 'error'>>
  /** Asks the server, whatever the cache holds. */
  refresh: (options?: ExecuteOptions) => Promise<void>
  /** The same as `refresh`. */
  execute: (options?: ExecuteOptions) => Promise<void>
  /** Returns this call to its state before the first fetch. */
  clear: () => void
}

/** `default: () => []` is a `never[]`, which would make the union awkward to use. */
export type OrSame<Default, Data> = Default extends Data ? never : Default

/** Usable at once, or awaited for the first result. */
export type Awaitable<State> = State & Promise<State>
