import type { Resolver } from './state'

const exceptions = new WeakMap<Resolver, symbol[]>()

/**
 * Declares that a resolver acts as the default one, but for a parent that has one of these properties.
 * Compiled code then need not call it.
 */
export function actsAsDefault(resolver: Resolver, marks: symbol[]): Resolver {
  exceptions.set(resolver, marks)
  return resolver
}

export function exceptionsOf(resolver: Resolver | undefined): symbol[] | undefined {
  return resolver && exceptions.get(resolver)
}
