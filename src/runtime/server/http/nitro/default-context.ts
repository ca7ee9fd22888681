import type { ServerEvent } from '#graphql-stitch/platform'

/** The context of an app with no `server/graphql/context.ts`. */
export function createContext(event: ServerEvent): { event: ServerEvent } {
  return { event }
}
