import { toJSON } from './records'

export type OperationType = 'query' | 'mutation' | 'subscription'

export type Variables = Record<string, unknown>

export type HeaderMap = Record<string, string>

/** One entry of a response's `errors`. */
export interface GraphQLErrorEntry {
  message: string
  path?: readonly (string | number)[]
  locations?: readonly { line: number, column: number }[]
  extensions?: { code?: string, [key: string]: unknown }
}

export interface ResponseBody {
  data?: unknown
  errors?: GraphQLErrorEntry[]
  /** `types` are the object types that the operation selects. Only the composables ask for them. */
  extensions?: { types?: string[], [key: string]: unknown }
}

export type FetchInit = Omit<RequestInit, 'headers'> & { headers: HeaderMap }

/** A call of a named operation. */
export interface Call {
  name: string
  type: OperationType
  variables: Variables
  headers: HeaderMap
  /** Of a query. Default: GET, while the URL stays short. */
  method?: 'GET' | 'POST'
}

export interface BridgeAnswer {
  status: number
  body: string | ResponseBody
  /** In development: what is wrong with the call. */
  mistakes?: string[]
}

/** How SSR reaches the server in process. Nitro puts it on each event, as `event.context.$graphql`. */
export type Bridge<Event> = () => Promise<{
  call: (event: Event, call: Call, withNewCookies: boolean) => Promise<BridgeAnswer>
  /** `path` is below the endpoint. */
  fetch: (event: Event, path: string, init: FetchInit) => Promise<Response>
  /** Whether a cache will serve this render to other visitors, so that its operations run for a guest. */
  isCachedRender: (event: Event) => boolean
}>

// Proxies and CDNs start to refuse URLs a little above this.
const MAX_QUERY_STRING = 2000

/** The request for a named route. `pin` names the version of the operation that the caller was built with. */
export function encodeCall(call: Call, pin = ''): [path: string, init: FetchInit] {
  const { name, type, variables, headers, method } = call
  const path = `/op/${encodeURIComponent(name)}?client=${pin}`
  const json = toJSON(variables)
  const query = json === '{}' ? '' : `&variables=${encodeURIComponent(json)}`
  const isGet = type !== 'mutation' && method !== 'POST' && query.length < MAX_QUERY_STRING
  if (isGet) return [path + query, { headers }]
  const body = `{"variables":${json}}`
  return [path, { method: 'POST', headers: { ...headers, 'content-type': 'application/json' }, body }]
}

export function hasFiles(value: unknown): boolean {
  return value instanceof Blob || (!!value && typeof value === 'object' && Object.values(value).some(hasFiles))
}

/** Header names in lower case, so that maps can be merged. Empty values are left out. */
export function mergeHeaders(...maps: (Record<string, unknown> | undefined)[]): HeaderMap {
  const given = maps.flatMap(map => Object.entries(map ?? {}))
  const merged = Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), String(value ?? '')]))
  return Object.fromEntries(Object.entries(merged).filter(([, value]) => value))
}
