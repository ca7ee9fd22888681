/** The app's pages and the DevTools tab talk over a `BroadcastChannel` of this name. */
export const CHANNEL = 'nuxt-graphql-stitch'

export interface CacheRow {
  /** Stands for the key, which holds the variables as they are. */
  id: number
  name: string
  variables: unknown
  data: unknown
  error?: string
  isFresh: boolean
  views: number
}

export interface StreamMessage {
  time: number
  name: string
  variables: unknown
  data: unknown
  error?: string
}

export type FromPanel = { type: 'ask' } | { type: 'invalidate', page: string, id?: number }

/** One open page of the app. */
export interface PageState {
  type: 'page'
  page: string
  path: string
  cache: CacheRow[]
  messages: StreamMessage[]
}
