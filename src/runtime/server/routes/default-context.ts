import type { H3Event } from 'h3'

/** The context of an app with no `server/graphql/context.ts`. */
export function createContext(event: H3Event): { event: H3Event } {
  return { event }
}
