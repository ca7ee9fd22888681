import type { ServerEvent } from '#graphql-stitch/platform'
import type { GraphQLContext } from '#graphql/context'
import type { ServerQueryName } from '#graphql/registry'

export interface CachePolicy {
  /** Milliseconds. */
  ttl: number
  /** One result serves every session, and CDNs may keep it. */
  public?: boolean
}

export interface ResponseCacheConfig {
  /**
   * Who a result belongs to. Runs after Nitro middleware and `createContext`.
   * All guests, who get null, share results.
   */
  session: (
    context: GraphQLContext,
    event: ServerEvent,
  ) => string | number | null | undefined | Promise<string | number | null | undefined>
  /** Milliseconds, for each of the app's queries that `operations` does not list. Without it, those are not cached. */
  ttl?: number
  operations?: { [Name in ServerQueryName]?: number | CachePolicy | false }
}

/** Gives each query's policy. Throws on a config that would share or keep results in a way that nobody meant. */
export function resolvePolicies(
  { session, ttl, operations = {} }: ResponseCacheConfig,
  queries: string[],
): (name: string) => CachePolicy | undefined {
  if (typeof session !== 'function') {
    throw new TypeError('`responseCache.session` is required. Return the id of the user, or null for a guest.')
  }
  const given = new Map<string, number | CachePolicy | false | undefined>(Object.entries(operations))
  const unknown = [...given.keys()].find(name => !queries.includes(name))
  if (unknown) throw new TypeError(`\`responseCache.operations.${unknown}\` is not a query of this app.`)

  function toPolicy(setting: number | CachePolicy | false | undefined, option: string): CachePolicy | undefined {
    if (setting === false || setting === undefined) return
    const policy = typeof setting === 'object' ? setting : { ttl: setting }
    if (!Number.isFinite(policy.ttl) || policy.ttl <= 0) {
      throw new TypeError(`The TTL of \`responseCache.${option}\` must be a finite, positive number of milliseconds.`)
    }
    return policy
  }
  const otherwise = toPolicy(ttl, 'ttl')
  const policies = new Map([...given].map(([name, setting]) => [name, toPolicy(setting, `operations.${name}`)]))
  return name => policies.has(name) ? policies.get(name) : otherwise
}
