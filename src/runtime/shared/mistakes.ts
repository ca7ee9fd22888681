// What the parts of a development server tell each other of a call that may be wrong. Nothing here is in production.
import { isRecord } from './records'
import type { Call, GraphQLErrorEntry, OperationType } from './wire'

/** A call as the checks see it. It holds no values of variables, which may be secret. */
export interface Attempt {
  /** What stood in the place of the name, if that was no string. */
  name: string | { document: string | undefined } | { value: string }
  type: OperationType
  /** `cache` is for a page's `invalidates`, and for the functions of its cache. */
  from: 'page' | 'cache' | 'server'
  /** Unknown for a call that a build has found. */
  variables?: string[]
  /** The server's objections to the variables. */
  refusals?: string[]
}

export function toAttempt(call: Call, from: Attempt['from'], errors: GraphQLErrorEntry[] = []): Attempt {
  const { name, type, variables } = call
  return {
    name: describeName(name),
    type,
    from,
    variables: Object.keys(variables).filter(key => variables[key] !== undefined),
    refusals: errors.filter(isAboutVariables).map(({ message }) => message),
  }
}

function describeName(name: unknown): Attempt['name'] {
  if (typeof name === 'string') return name
  if (!isRecord(name) || !Array.isArray(name.definitions)) return { value: isRecord(name) ? 'an object' : typeof name }
  const definitions = name.definitions as { kind: string, name?: { value: string } }[]
  return { document: definitions.find(({ kind }) => kind === 'OperationDefinition')?.name?.value }
}

function isAboutVariables({ message, path }: GraphQLErrorEntry): boolean {
  return !path && message.startsWith('Variable "$')
}

const OF_A_WRONG_NAME = new Set(['OPERATION_NOT_FOUND', 'METHOD_NOT_ALLOWED'])

/** Whether the checks explain this error, so that it needs no other log. */
export function isExplained(error: GraphQLErrorEntry): boolean {
  const isWrongKind = /^"\w+" is a \w+, not a \w+\.$/.test(error.message)
  return isWrongKind || isAboutVariables(error) || OF_A_WRONG_NAME.has(error.extensions?.code ?? '')
}
