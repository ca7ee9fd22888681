import { refusal } from '../core/errors'
import type { Operation, OwnOperations } from '../core/operations'
import { unknownOperation } from './respond'

/** The public operation that a browser names. `pin` is the start of the hash that its page was built with. */
export function findNamed(operations: OwnOperations, name: string, pin: string | undefined): Operation {
  const operation = operations.byName(name)
  if (!operation || operation.own!.private) throw unknownOperation(name)
  if (pin && !operation.own!.hash.startsWith(pin)) {
    const message = `The operation "${name}" has changed since this page was loaded. Reload the page.`
    throw refusal('OPERATION_CHANGED', message, { status: 409 })
  }
  return operation
}
