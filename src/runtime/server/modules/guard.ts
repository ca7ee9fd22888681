import type { GraphQLField, GraphQLObjectType } from 'graphql'
import type { FieldGuard, GuardVerdict } from '../core/execution'
import type { FieldCall } from './define'
import type { Chain } from './middleware'

/**
 * A filter, an order or a total uses a field of every row without resolving it. So the field's middleware is run
 * with no row: it consents if it passes on what `next` gives, without a look at that or at the parent.
 * What it throws by itself, such as a 401, goes to the caller.
 */
export function createGuard(chain: Chain, type: GraphQLObjectType, field: GraphQLField<unknown, unknown>): FieldGuard {
  return async ({ context, info: operationInfo, sample }) => {
    const info = {
      ...operationInfo,
      parentType: type,
      fieldName: field.name,
      returnType: field.type,
      path: { prev: operationInfo.path, key: field.name, typename: type.name },
    }

    let hasLooked = false
    const opaque = opaqueValue(() => hasLooked = true)
    async function tryWith(value: unknown): Promise<GuardVerdict> {
      const call = { parent: opaque, args: {}, context, info } as FieldCall
      try {
        const result = await chain(call, () => value)
        return result === value && !hasLooked ? { consents: true, args: call.args } : { consents: false }
      }
      catch (error) {
        if (hasLooked) return { consents: false }
        throw error
      }
    }

    const verdict = await tryWith(opaque)
    // `typeof value === 'string'` is a look that no proxy can notice.
    return verdict.consents ? tryWith(sample) : verdict
  }
}

function opaqueValue(onLook: () => void): object {
  function look(): never {
    onLook()
    throw new TypeError('There is no row here: the field is used in a filter, an order or a total.')
  }
  // `await` asks every value for its `then`.
  return new Proxy({}, { get: (_, key) => key === 'then' ? undefined : look(), has: look, ownKeys: look })
}
