import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import { markAsRead } from '../../shared/unread'
import { dropPayloads } from '../framework/payload'
import { ALL_QUERIES } from './key'
import type { Session } from './session'
import { clearStore } from './store'
import { isStatic } from '#graphql-stitch/host'

export function cleared(): Outcome {
  const outcome = networkFailure('The GraphQL cache was cleared before the reply came.')
  // The app has asked for this, so it is no news.
  if (import.meta.dev) markAsRead(outcome.error)
  return outcome
}

/** For a change of user: drops every result and every copy of one, and has all observers start over. */
export function clearSession({ nuxtApp, store, slots, pages, persistence }: Session): void {
  for (const key of store.entries.keys()) slots.delete(key)
  // A static site's payloads are a guest's, and all that it has.
  if (!isStatic) dropPayloads(nuxtApp)
  pages.outdate(ALL_QUERIES)
  persistence.forget()
  clearStore(store, cleared())
}
