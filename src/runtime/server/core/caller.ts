import type { HeaderMap } from '../../shared/wire'

export const CALLER = Symbol('caller')

export interface Context {
  /** Absent where the app executes `#graphql/schema` with a context of its own. */
  [CALLER]?: Caller
  [key: string | symbol]: unknown
}

/** The request that an operation runs for, without its framework. */
export interface Caller {
  /** For the user's functions that take it. */
  event: unknown
  /** Made once for each request. */
  context: () => Context | Promise<Context>
  header: (name: string) => string | undefined
  headers: () => HeaderMap
  origin: () => string
  addCookies: (cookies: string[]) => void
  /** How many cookies the response sets so far. */
  cookieCount: () => number
  /** Calls back if the client leaves before its response is complete, at once if it has. Gives the way to stop. */
  onLeave: (listener: () => void) => () => void
  waitUntil: (work: Promise<unknown>) => void
}
