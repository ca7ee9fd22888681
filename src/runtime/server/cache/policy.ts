import type { H3Event } from 'h3'
import type { GraphQLContext } from '#graphql/context'
import type { ServerQueryName } from '#graphql/registry'

export interface CachePolicy {
  /** Milliseconds. */
  ttl: number
  /** One result serves every session, and CDNs may keep it. */
  public?: boolean
}

export interface ResponseCacheConfig {
  /** Who a result belongs to. Runs after Nitro middleware and `createContext`. All guests, who get null, share results. */
  session: (context: GraphQLContext, event: H3Event) => string | number | null | undefined | Promise<string | number | null | undefined>
  /** Milliseconds, for each of the app's queries that `operations` does not list. Without it, those are not cached. */
  ttl?: number
  operations?: { [Name in ServerQueryName]?: number | CachePolicy | false }
}

/** Each cached query's policy. Throws on a config that would share or keep results in a way that nobody meant. */
export function resolvePolicies({ session, ttl, operations = {} }: ResponseCacheConfig, queries: string[]): Map<string, CachePolicy> {
  if (typeof session !== 'function') throw new TypeError('`responseCache.session` is required. Return the id of the user, or null for a guest.')
  const given = new Map<string, number | CachePolicy | false | undefined>(Object.entries(operations))
  const unknown = [...given.keys()].find(name => !queries.includes(name))
  if (unknown) throw new TypeError(`\`responseCache.operations.${unknown}\` is not a query of this app.`)

  return new Map(queries.flatMap((name) => {
    const setting = given.get(name) ?? ttl ?? false
    if (setting === false) return []
    const policy = typeof setting === 'object' ? setting : { ttl: setting }
    if (!Number.isFinite(policy.ttl) || policy.ttl <= 0) throw new TypeError(`The \`responseCache\` TTL of "${name}" must be a finite, positive number of milliseconds.`)
    return [[name, policy] as const]
  }))
}
