import type { GraphQLOutcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import type { VariablesThen } from '../../shared/arguments'
import { GRACE_MS, logIfUnread, noticingReads } from '../../shared/unread'
import type { Call, HeaderMap, Variables } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import { answerMasked } from '../http/nitro/load-bridge'
import type { ServerEvent } from '#graphql-stitch/platform'
import type {
  MutationResult,
  MutationInput,
  QueryResult,
  QueryInput,
  ServerMutationName,
  ServerQueryName,
} from '#graphql/registry'

export interface ServerGraphQLOptions {
  /** Laid over the request's own headers. The call then gets a context of its own. */
  headers?: HeaderMap
}

export interface ServerGraphQLMutation<Name extends ServerMutationName> {
  /** Never rejects. */
  mutate: (
    ...args: VariablesThen<MutationInput<Name>, [headers?: HeaderMap]>
  ) => Promise<GraphQLOutcome<MutationResult<Name>>>
}

async function run<Data>(event: ServerEvent, call: Call): Promise<GraphQLOutcome<Data>> {
  if (!event?.context) {
    throw new TypeError(`The first argument must be the request's event, as in \`(event, 'Hello')\`.`)
  }
  const { body, status } = await answerMasked(bridge => bridge.callForServer(event, call))
  const { data, error, extensions } = toOutcome(body, status)
  const outcome = { data: data as Data | undefined, error, ...extensions && { extensions } }
  if (!import.meta.dev || !error) return outcome
  setTimeout(() => logIfUnread(event, call.name, error), GRACE_MS)
  return noticingReads(outcome)
}

/** Runs a query in process, for the user of `event`. */
export function useServerGraphQLQuery<Name extends ServerQueryName>(
  event: ServerEvent,
  name: Name,
  ...[variables, options]: VariablesThen<QueryInput<Name>, [options?: ServerGraphQLOptions]>
): Promise<GraphQLOutcome<QueryResult<Name>>> {
  const headers = mergeHeaders(options?.headers)
  return run(event, { name, type: 'query', variables: variables as Variables ?? {}, headers })
}

/** Prepares a mutation to run in process, for the user of `event`. */
export async function useServerGraphQLMutation<Name extends ServerMutationName>(
  event: ServerEvent,
  name: Name,
  options?: ServerGraphQLOptions,
): Promise<ServerGraphQLMutation<Name>> {
  return {
    mutate(...[variables, ownHeaders]) {
      const headers = mergeHeaders(options?.headers, ownHeaders)
      return run(event, { name, type: 'mutation', variables: variables as Variables ?? {}, headers })
    },
  }
}
