import type { Resolver } from './state'

/** Whether a resolver does more for this parent than the default one would. */
export type Exception = (parent: object) => boolean

const exceptions = new WeakMap<Resolver, Exception>()

/** Declares that a resolver acts as the default one, but for some parents. Compiled code then need not call it. */
export function actsAsDefault(resolver: Resolver, isException: Exception): Resolver {
  exceptions.set(resolver, isException)
  return resolver
}

export function exceptionOf(resolver: Resolver | undefined): Exception | undefined {
  return resolver && exceptions.get(resolver)
}
