import type { GraphQLError } from 'graphql'
import { getOperationAST } from 'graphql'
import { LRUCache } from 'lru-cache'
import { INVALID_REQUEST, refusal } from '../core/errors'
import type { Operation } from '../core/operations'
import { collectFields, fragmentsOf } from '../core/selection'
import type { Engine } from '../engine/engine'
import { ownerOf } from '../plans/plan'
import { parseWithinLimits } from './limits'
import { validateAgainst } from './validation'

export interface AdHocDocuments {
  /** The operation that a stranger's text asks for, if the options admit it. Not yet validated. */
  admit: (text: string, name?: string) => Operation
  validate: (operation: Operation) => Promise<readonly GraphQLError[]>
}

// In tokens. With its tree, plan and compiled code, a token holds up to about a kilobyte.
const CACHE_SIZE = 40_000

export function createAdHocDocuments(engine: Engine): AdHocDocuments {
  const { trustedOnly, introspection, limits } = engine.options
  const valid = new WeakSet<Operation>()
  const cache = new LRUCache<string, Operation>({
    maxSize: CACHE_SIZE,
    sizeCalculation: ({ document, text }) => 20 + (document.tokenCount ?? 0) + Math.ceil(text.length / 100),
  })

  function admit(text: string, name?: string): Operation {
    const own = engine.operations.byText(text)
    if (own && (name ?? own.name) === own.name) return own
    if (trustedOnly) throw refusal('UNTRUSTED_DOCUMENT', 'This server runs only its own operations, by name or by `documentId`. See `graphql.server.trustedOnly`.', { status: 403 })

    const key = `${JSON.stringify(name)}${text}`
    let operation = cache.get(key)
    if (operation) return operation

    const { document, introspects } = parseWithinLimits(text, limits)
    if (introspects && !introspection) throw refusal('INTROSPECTION_DISABLED', 'Introspection is off. See `graphql.server.introspection`.', INVALID_REQUEST)
    const node = getOperationAST(document, name)
    if (!node) {
      const message = name === undefined ? 'The document must hold one operation, or `operationName` must choose one.' : `The document has no operation "${name}".`
      throw refusal('OPERATION_RESOLUTION_FAILURE', message, { status: 400 })
    }
    cache.set(key, operation = { name: node.name?.value, type: node.operation, text, document })
    return operation
  }

  async function validateOnce(operation: Operation): Promise<readonly GraphQLError[]> {
    // With roles, each view validates for itself.
    if (operation.own || engine.views || valid.has(operation)) return []
    const { document, name } = operation
    const node = getOperationAST(document, name)!

    // What is valid for one source is valid for the gateway, which then need not be built.
    const [first] = collectFields([node.selectionSet], fragmentsOf(document)).values()
    const owner = !engine.schema && !engine.composition && first && ownerOf(node.operation, first[0]!.name.value, engine.sources)
    const errors = owner && !validateAgainst(owner.schema(), operation, engine.options).length ? [] : validateAgainst(await engine.gateway(), operation, engine.options)
    if (!errors.length) valid.add(operation)
    return errors
  }

  return { admit, validate: validateOnce }
}
