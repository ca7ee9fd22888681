// Only in development. Nothing rejects, so an error that no code reads would leave a blank page and no trace.
import type { GraphQLOutcome, GraphQLRequestError } from './error'
import { isExplained } from './mistakes'

export type Failure = GraphQLRequestError | undefined

/** Long enough for a render, and for the code after an `await`. */
export const GRACE_MS = 500

const read = /* @__PURE__ */ new WeakSet<GraphQLRequestError>()

export function markAsRead(error: Failure): Failure {
  if (error) read.add(error)
  return error
}

/** The same outcome, with an `error` that notices whether anyone reads it. */
export function noticingReads<Data>(outcome: GraphQLOutcome<Data>): GraphQLOutcome<Data> {
  let { error } = outcome
  return {
    ...outcome,
    get error() {
      return markAsRead(error)
    },
    set error(value) {
      error = value
    },
  }
}

/** What has been logged for each app, or each request. */
const logged = /* @__PURE__ */ new WeakMap<object, Set<string>>()

/** Logs an error unless it was read, is explained elsewhere, or was logged for this `owner`. Gives what it has said. */
export function logIfUnread(owner: object, name: string, error: Failure): string | undefined {
  if (!error || read.has(error) || error.errors.some(isExplained)) return

  const { code } = error.errors[0]?.extensions ?? {}
  const message = `"${name}" failed, and no code has read its \`error\`: ${error.message}${code ? ` (${code})` : ''}`
  const before = logged.get(owner) ?? new Set()
  if (before.has(message)) return
  logged.set(owner, before.add(message))
  console.warn(`[graphql] ${message}`)
  return message
}
