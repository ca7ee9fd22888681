import type { GraphQLError } from 'graphql'
import { getOperationAST } from 'graphql'
import { LRUCache } from 'lru-cache'
import { introspectionDisabled, INVALID_REQUEST, refusal } from '../../core/errors'
import type { Operation, OwnOperations } from '../../core/operations'
import type { ServerOptions } from '../../core/options'
import type { Gateway } from '../../gateway/gateway'
import { parseWithinLimits } from './size'
import { validateAgainst } from './validation'

export interface AdHocDocuments {
  /** The operation that a stranger's text asks for, if the options admit it. Not yet validated. */
  admit: (text: string, name?: string) => Operation
  /** The same, for a text that has been admitted and validated before. Nothing for any other. */
  known: (text: string, name?: string) => Operation | undefined
  validate: (operation: Operation) => Promise<readonly GraphQLError[]>
}

// In tokens. With its tree and plan, a token holds a few hundred bytes.
const CACHE_SIZE = 40_000

export interface DocumentParts {
  options: ServerOptions
  operations: OwnOperations
  gateway: Pick<Gateway, 'schema' | 'smallerSchemaFor'>
  /** With roles, validation waits until the caller's role is known. */
  hasRoles: boolean
}

export function createAdHocDocuments({ options, operations, gateway, hasRoles }: DocumentParts): AdHocDocuments {
  const { trustedOnly, introspection, limits } = options
  const valid = new WeakSet<Operation>()
  const cache = new LRUCache<string, Operation>({
    maxSize: CACHE_SIZE,
    sizeCalculation: ({ document, text }) => 20 + (document.tokenCount ?? 0) + Math.ceil(text.length / 100),
  })

  const keyOf = (text: string, name?: string): string => `${JSON.stringify(name)}${text}`

  function findOwn(text: string, name?: string): Operation | undefined {
    const own = operations.byText(text)
    return own && (name ?? own.name) === own.name ? own : undefined
  }

  function known(text: string, name?: string): Operation | undefined {
    const cached = cache.get(keyOf(text, name))
    return cached && (hasRoles || valid.has(cached)) ? cached : findOwn(text, name)
  }

  function admit(text: string, name?: string): Operation {
    const own = findOwn(text, name)
    if (own) return own
    if (trustedOnly) throw untrustedDocument()

    const key = keyOf(text, name)
    let operation = cache.get(key)
    if (operation) return operation

    const { document, introspects } = parseWithinLimits(text, limits)
    if (introspects && !introspection) throw introspectionDisabled(INVALID_REQUEST)
    const node = getOperationAST(document, name)
    if (!node) {
      const message = name === undefined
        ? 'The document must hold one operation, or `operationName` must choose one.'
        : `The document has no operation "${name}".`
      throw refusal('OPERATION_RESOLUTION_FAILURE', message, { status: 400 })
    }
    cache.set(key, operation = { name: node.name?.value, type: node.operation, text, document })
    return operation
  }

  async function validate(operation: Operation): Promise<readonly GraphQLError[]> {
    if (operation.own || hasRoles || valid.has(operation)) return []
    const smaller = gateway.smallerSchemaFor(operation)
    const isValidForSmaller = smaller && !validateAgainst(smaller, operation, options).length
    const errors = isValidForSmaller ? [] : validateAgainst(await gateway.schema(), operation, options)
    if (!errors.length) valid.add(operation)
    return errors
  }

  return { admit, known, validate }
}

function untrustedDocument(): GraphQLError {
  const message = 'This server runs only its own operations, by name or by `documentId`.'
  return refusal('UNTRUSTED_DOCUMENT', `${message} See \`graphql.server.trustedOnly\`.`, { status: 403 })
}
