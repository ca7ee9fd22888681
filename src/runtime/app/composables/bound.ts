import { unref } from 'vue'
import type { GraphQLOutcome, Outcome } from '../../shared/error'
import { GraphQLRequestError, networkFailure } from '../../shared/error'
import { snapshot } from '../cache/calls'
import { clone } from '../cache/key'
import type { AnyMutationOptions } from '../cache/mutate'
import { runMutation } from '../cache/mutate'
import type { Session } from '../cache/session'
import { useSession } from '../cache/session'
import { logUnreadOutcome } from '../dev/unread'
import type { Load } from '../optional/parts'
import { loadPart } from '../optional/parts'
import type { BoundGraphQL, BoundQueryOptions, Throwing } from './bound-types'
import { cacheOf } from './cache'
import { fetchOnce, withDeadline } from './one-off'
import { prefetch } from './prefetch'
import { picked } from './query-result'

type QueryOptions = BoundQueryOptions<unknown, unknown, never[], unknown> & Throwing<boolean>

/** A client for stores, plugins and helpers. It holds on to this app, and so to this request, across any `await`. */
export function useGraphQL(): BoundGraphQL {
  const session = useSession()

  async function query(name: string, variables?: unknown, options: QueryOptions = {}): Promise<unknown> {
    const outcome = await fetchAndShape(session, name, variables, options)
    return answer(import.meta.dev ? logUnreadOutcome(session.nuxtApp, name, outcome) : outcome, options)
  }

  async function mutate(name: string, variables?: unknown, options: AnyMutationOptions & Throwing<boolean> = {}) {
    return answer(await runMutation(session, name, variables, options), options)
  }

  return { query, mutate, prefetch: prefetch.bind(null, session), cache: cacheOf(session) } as BoundGraphQL
}

function answer(outcome: GraphQLOutcome, { throws }: Throwing<boolean>): unknown {
  if (!throws) return outcome
  const { data, error } = outcome
  if (!error) return data
  // Nuxt gives its error page the `status` of what was thrown, and that must not be 200.
  const status = (error.status ?? 0) >= 400 ? error.status : undefined
  const thrown = new GraphQLRequestError({ ...error.toJSON(), status }, { cause: error.cause })
  throw Object.assign(thrown, { partialData: data })
}

/** Applies the options in the order that `useGraphQLQuery` does. Never rejects. */
async function fetchAndShape(session: Session, name: string, variables: unknown, options: QueryOptions) {
  const { nuxtApp } = session
  const { transform = result => result, pick } = options
  const withoutData = (outcome: Outcome): GraphQLOutcome =>
    ({ error: undefined, ...outcome, data: unref(options.default?.()) })

  try {
    const cached = options.getCachedData && await askGetCachedData(session, name, variables, options)
    if (cached?.isShaped) return { data: cached.data, error: undefined }

    const outcome = cached ?? await fetchThroughMiddleware(session, name, variables, options)
    if (!outcome.data) return withoutData(outcome)
    const shaped = await nuxtApp.runWithContext(() => transform(outcome.data))
    return { error: undefined, ...outcome, data: picked(shaped, pick) }
  }
  catch (fault) {
    return withoutData(networkFailure(fault))
  }
}

async function askGetCachedData(
  session: Session,
  name: string,
  variables: unknown,
  options: QueryOptions,
): Promise<{ data: unknown, isShaped?: true } | undefined> {
  const { nuxtApp, store } = session
  const { key } = snapshot(nuxtApp, 'query', name, variables, options)
  const cached = options.getCachedData!(key, nuxtApp, { cause: 'initial' })
  if (cached === undefined) return

  const kind = (await loadPart('cachedData'))(session, key, cached)
  if (kind === 'foreign') return { data: cached, isShaped: true }
  if (kind === 'entry') return { data: clone(store.read(key)) }
}

async function fetchThroughMiddleware(
  session: Session,
  name: string,
  variables: unknown,
  options: QueryOptions,
): Promise<Outcome> {
  const { middleware } = options
  if (!middleware) return fetchOnce(session, name, variables, options)

  const through = await loadPart('middleware')
  // One deadline for all attempts.
  return withDeadline(options, async (signal = new AbortController().signal) => {
    const load: Load = how => fetchOnce(session, name, variables, { ...options, signal, timeout: 0 }, how)
    return session.nuxtApp.runWithContext(() => through(middleware, load, signal))
  })
}
