import type { TypedDocumentNode } from '@graphql-typed-document-node/core'
import { afterAll, beforeEach } from 'vitest'
import { findMistakes } from '../../server/core/mistakes'
import type { VariablesThen } from '../../shared/arguments'
import type { GraphQLOutcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import type { Variables } from '../../shared/wire'
import { app } from '../app'
import type { Subject } from '../server/entry'
import type { RunGraphQLOptions } from './types'
import type {
  MutationInput, MutationResult, QueryInput, QueryResult, ServerMutationName, ServerQueryName,
} from '#graphql/registry'

type Server = typeof import('../server/entry')
type Name = ServerQueryName | ServerMutationName
type InputOf<N> = N extends ServerQueryName ? QueryInput<N> : N extends ServerMutationName ? MutationInput<N> : never
type ResultOf<N> = N extends ServerQueryName ? QueryResult<N> : N extends ServerMutationName ? MutationResult<N> : never

let starting: Promise<Server> | undefined

async function startServer(): Promise<Server> {
  const { default: path } = await app.locateServer()
  // Nitro sets its own, which knows none of the test's endpoints.
  const { $fetch } = globalThis
  const bundle: { load: () => Promise<Server> } = await import(/* @vite-ignore */ path)
  if ($fetch) globalThis.$fetch = $fetch
  return bundle.load()
}

/** A server that failed to start has failed its test already. */
const started = async (): Promise<Server | undefined> => starting?.catch(() => undefined)

beforeEach(async () => (await started())?.reset())
afterAll(async () => (await started())?.stop())

function subjectOf(operation: string | TypedDocumentNode): Subject {
  if (typeof operation !== 'string' || !/^\w+$/.test(operation)) return { document: operation }
  const known = app.operations.find(({ name }) => name === operation)
  if (!known) throw new Error(findMistakes({ name: operation, type: 'query', from: 'server' }, app)[0])
  return { name: known.name, type: known.type }
}

/** Runs a query or a mutation on the app's own schema, as its server would. Private operations too. */
export function runGraphQL<N extends Name>(
  name: N,
  ...args: VariablesThen<InputOf<N>, [options?: RunGraphQLOptions]>
): Promise<GraphQLOutcome<ResultOf<N>>>
export function runGraphQL<Result = Record<string, unknown>, Given = Variables>(
  document: `${string}{${string}` | TypedDocumentNode<Result, Given>,
  variables?: NoInfer<Given>,
  options?: RunGraphQLOptions,
): Promise<GraphQLOutcome<Result>>
export async function runGraphQL(
  operation: string | TypedDocumentNode,
  variables?: unknown,
  options: RunGraphQLOptions = {},
): Promise<GraphQLOutcome> {
  const subject = subjectOf(operation)
  const server = await (starting ??= startServer())
  const { body, status } = await server.run(subject, (variables ?? {}) as Variables, options)
  const { data, error, extensions } = toOutcome(body, status)
  return { data, error, ...extensions && { extensions } }
}
