import { canonical } from '../../shared/records'
import type { Call, HeaderMap, Variables } from '../../shared/wire'

export interface KeyedCall extends Call {
  key: string
}

export const KEY_PREFIX = 'graphql:'

/** What is left of a value after a trip through JSON. */
export function asJSON<Value>(value: Value): Value {
  return value && JSON.parse(JSON.stringify(value))
}

/** A deep copy of JSON data, so that no user of the cache can change what another sees. */
export function clone<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(clone) as Value
  if (!value || typeof value !== 'object' || Object.getPrototypeOf(value) !== Object.prototype) return value
  const copy = { ...value }
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = clone(copy[key])
  return copy
}

/** What the keys of an operation start with, or those of one set of its variables. */
export function keyPrefix(name: string, variables?: Variables): string {
  return `${KEY_PREFIX}${name}:${variables ? `${canonical(variables)}:` : ''}`
}

/** Keys stand in the page and in storage, so headers, which may be secret, enter as a hash (64-bit FNV-1a). */
export function keyOf(name: string, variables: Variables, headers: HeaderMap): string {
  // Nitro's build target has no BigInt literals.
  let hash = BigInt('0xcbf29ce484222325')
  for (const char of canonical(headers)) hash = BigInt.asUintN(64, (hash ^ BigInt(char.codePointAt(0)!)) * BigInt(0x100000001B3))
  return keyPrefix(name, variables) + hash.toString(36)
}
