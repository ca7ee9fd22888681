import type { GraphQLErrorEntry, ResponseBody } from './wire'

export interface GraphQLRequestErrorData {
  message: string
  /** `'graphql'` if the server answered with errors, `'network'` if there was no GraphQL answer. */
  kind: 'graphql' | 'network'
  /** The HTTP status, if there was a response. */
  status?: number
  errors: GraphQLErrorEntry[]
}

/** The one error of every composable and server util. */
export class GraphQLRequestError extends Error implements GraphQLRequestErrorData {
  override name = 'GraphQLRequestError'
  declare kind: 'graphql' | 'network'
  declare status?: number
  declare errors: GraphQLErrorEntry[]
  /** With `throws`: the fields that did not fail. Not `data`, which Nuxt would send in its error page. */
  declare partialData?: unknown

  constructor(data: GraphQLRequestErrorData, options?: ErrorOptions) {
    super(data.message, options)
    Object.assign(this, data)
  }

  toJSON(): GraphQLRequestErrorData {
    return { message: this.message, kind: this.kind, status: this.status, errors: this.errors }
  }
}

export interface GraphQLExtensions {
  /** By the name of each remote that has `forwardExtensions`. */
  remotes?: Record<string, Record<string, unknown> | undefined>
  [key: string]: unknown
}

/** With partial data, both are set. */
export interface GraphQLOutcome<Data = unknown> {
  data: Data | undefined
  error: GraphQLRequestError | undefined
  /** Those of the reply. A result from the browser's cache has none. */
  extensions?: GraphQLExtensions
}

export interface Outcome extends Partial<GraphQLOutcome> {
  types?: string[]
}

export function networkFailure(cause: unknown, status?: number): Outcome {
  const message = (cause as Error | undefined)?.message ?? String(cause)
  return { error: new GraphQLRequestError({ message, kind: 'network', status, errors: [] }, { cause }) }
}

export function toOutcome(body: string | ResponseBody, status: number): Outcome {
  try {
    const { data, errors, extensions } = typeof body === 'string' ? JSON.parse(body) as ResponseBody : body
    const message = errors?.[0]?.message
    const error = message === undefined ? undefined : new GraphQLRequestError({ message, kind: 'graphql', status, errors: errors! })
    const { types, ...others } = extensions ?? {}
    const rest = Object.keys(others).length ? others : undefined
    if (error || (data && status < 300)) return { data: data ?? undefined, error, types, extensions: rest }
  }
  catch { /* A proxy's error page, most likely. */ }
  return networkFailure(`The server answered ${status} with no GraphQL response.`, status)
}
