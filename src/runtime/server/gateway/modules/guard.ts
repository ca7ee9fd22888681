// A filter, an order or a total uses a field of every row without resolving it. So the field's middleware is run with
// no row, to learn whether it would let every value through.
// What it throws by itself, such as a 401, goes to the caller.
import type { GraphQLField, GraphQLObjectType } from 'graphql'
import type { FieldGuard } from '../../core/execution'
import type { FieldCall, FieldMiddleware } from './define'

export interface GuardStep {
  middleware: FieldMiddleware
  /** False for a pattern that matches every field, as a logger's does. */
  isNamed: boolean
}

/** What middleware did with the result of `next`: returned it unopened, opened it and returned the same, or neither. */
type Handling = 'forwarded' | 'returned' | 'other'

export function createGuard(
  steps: GuardStep[],
  type: GraphQLObjectType,
  field: GraphQLField<unknown, unknown>,
): FieldGuard {
  const ask: FieldGuard['ask'] = async ({ context, info: operationInfo, sample }) => {
    const info = {
      ...operationInfo,
      parentType: type,
      fieldName: field.name,
      returnType: field.type,
      path: { prev: operationInfo.path, key: field.name, typename: type.name },
    }
    let hasLooked = false
    const opaque = opaqueValue(() => hasLooked = true)
    const call = { parent: opaque, args: {}, context, info } as FieldCall

    async function consents({ middleware, isNamed }: GuardStep): Promise<boolean> {
      const handling = await observe(middleware, call, opaque)
      if (handling === 'forwarded') return true
      // No trial can show that `value === 'secret' ? null : value` is a guard.
      // A logger must wait for the value, though.
      return !isNamed && handling === 'returned' && await observe(middleware, call, sample) !== 'other'
    }

    try {
      for (const step of steps) {
        if (!await consents(step) || hasLooked) return { consents: false }
      }
      return { consents: true, args: call.args }
    }
    catch (error) {
      if (hasLooked) return { consents: false }
      throw error
    }
  }
  return { ask, isNamed: steps.some(step => step.isNamed) }
}

/**
 * `return next()` in an async function calls `then` just as `await next()` does. Only the first settles the function's
 * promise within that call, so that whoever waits for it has heard before the next microtask.
 */
async function observe(middleware: FieldMiddleware, call: FieldCall, value: unknown): Promise<Handling> {
  let isSettled = false
  const settledAtOnce: boolean[] = []
  const next = {
    then(onValue?: (value: unknown) => unknown): Promise<unknown> {
      const outcome = new Promise(resolve => resolve(onValue ? onValue(value) : value))
      queueMicrotask(() => settledAtOnce.push(isSettled))
      return outcome
    },
    // These two never see the value.
    catch: (): unknown => next,
    finally(cleanUp: () => void): unknown {
      cleanUp()
      return next
    },
  }

  const returned: unknown = middleware(call, () => next as unknown as Promise<unknown>)
  if (returned === next) return 'forwarded'
  const result = await Promise.resolve(returned).then((settled) => {
    isSettled = true
    return settled
  })
  if (result !== value) return 'other'
  return settledAtOnce.length === 1 && settledAtOnce[0] ? 'forwarded' : 'returned'
}

function opaqueValue(onLook: () => void): object {
  function look(): never {
    onLook()
    throw new TypeError('There is no row here: the field is used in a filter, an order or a total.')
  }
  // `await` asks every value for its `then`.
  return new Proxy({}, { get: (_, key) => key === 'then' ? undefined : look(), has: look, ownKeys: look })
}
