import type { GraphQLCacheAccess } from '../cache/access'
import { byName } from '../cache/access'
import { plainVariables } from '../cache/calls'
import { KEY_PREFIX, keyPrefix } from '../cache/key'
import type { Session } from '../cache/session'
import { useSession } from '../cache/session'
import type { QueryName, QueryVariables } from '#graphql/registry'

export interface GraphQLCache extends GraphQLCacheAccess {
  /** Marks all queries, those of one name, or one set of variables as stale. Resolves when the mounted ones have refetched. */
  invalidate: <Name extends QueryName>(name?: Name, variables?: QueryVariables<Name>) => Promise<void>
  /** For sign-out: drops all results, stored ones and late replies too, and restarts mounted queries and streams. */
  clear: () => void
}

export function cacheOf(session: Session): GraphQLCache {
  return {
    ...byName(session.nuxtApp, session),
    invalidate: (name, variables) => session.invalidate([name ? keyPrefix(name, variables && plainVariables(variables)) : KEY_PREFIX]),
    clear: session.clear,
  }
}

export function useGraphQLCache(): GraphQLCache {
  return cacheOf(useSession())
}
