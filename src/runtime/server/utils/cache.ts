import type { Invalidation } from '../pipeline/cache/response-cache'
import { loadBridge } from '../http/nitro/load-bridge'
import type { ServerQueryName } from '#graphql/registry'

/**
 * Drops cached responses on every instance that shares the store: those that select one of `types`,
 * those of `operations`, or with no argument all. Rejects if the store is down, and goes on trying.
 */
export async function invalidateGraphQLResponses(what?: Invalidation<ServerQueryName>): Promise<void> {
  await (await loadBridge()).invalidate(what)
}
