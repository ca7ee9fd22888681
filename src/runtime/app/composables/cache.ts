import type { GraphQLCacheAccess } from '../cache/access'
import { byName } from '../cache/access'
import { clearSession } from '../cache/clear'
import { ALL_QUERIES, asJSON, keyPrefix } from '../cache/key'
import type { Session } from '../cache/session'
import { useSession } from '../cache/session'
import { plainVariables } from '../cache/variables'
import { accessTo } from '../cache/writes'
import { reportCacheUse } from '../dev/mistakes'
import type { QueryName, QueryInput } from '#graphql/registry'

export interface GraphQLCache extends GraphQLCacheAccess {
  /**
   * Marks all queries, those of one name, or one set of variables as stale.
   * Resolves when the mounted ones have refetched.
   */
  invalidate: <Name extends QueryName>(name?: Name, variables?: QueryInput<Name>) => Promise<void>
  /** For sign-out: drops all results, stored ones and late replies too, and restarts mounted queries and streams. */
  clear: () => void
}

export function cacheOf(session: Session): GraphQLCache {
  const { nuxtApp, store } = session

  function invalidate(name?: string, variables?: unknown): Promise<void> {
    if (!name) return store.invalidate(ALL_QUERIES)
    if (import.meta.dev) reportCacheUse(name, variables)
    const prefix = keyPrefix(name, variables ? asJSON(plainVariables(variables)) : undefined)
    return store.invalidate({ prefixes: [prefix] })
  }

  return { ...byName(nuxtApp, accessTo(store)), invalidate, clear: () => clearSession(session) }
}

export function useGraphQLCache(): GraphQLCache {
  return cacheOf(useSession())
}
