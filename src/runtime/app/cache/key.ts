import type { Call, HeaderMap, Variables } from '../../shared/wire'

export interface KeyedCall extends Call {
  key: string
}

export const KEY_PREFIX = 'graphql:'

export function clone<Value>(value: Value): Value {
  return value && JSON.parse(JSON.stringify(value))
}

function canonical(value: unknown): string {
  return JSON.stringify(value, (_, item) => item && typeof item === 'object' && !Array.isArray(item)
    ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => a < b ? -1 : 1))
    : item)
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
