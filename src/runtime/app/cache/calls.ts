import type { MaybeRefOrGetter, Ref } from 'vue'
import { toValue } from 'vue'
import type { NuxtApp } from '#app'
import type { OperationType, Variables } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import type { KeyedCall } from './key'
import { asJSON, keyOf } from './key'

/** An object, a ref, a getter, or an object of refs. */
export type ReactiveVariables<Plain> = MaybeRefOrGetter<{ [Key in keyof Plain]: Plain[Key] | Readonly<Ref<Plain[Key]>> | (() => Plain[Key]) }>

/** A header whose value is empty is left out. */
export type ReactiveHeaders = MaybeRefOrGetter<Record<string, string | null | undefined> | undefined>

export function plainVariables(variables: unknown): Variables {
  return Object.fromEntries(Object.entries(toValue(variables) ?? {}).map(([name, value]) => [name, toValue(value)]))
}

/** A call as it is at this moment. Reads every variable, so that a computed ref around it follows them all. */
export function snapshot(nuxtApp: NuxtApp, type: OperationType, name: string, given: unknown, givenHeaders?: ReactiveHeaders): KeyedCall {
  const variables = asJSON(plainVariables(given))
  const headers = mergeHeaders(toValue(givenHeaders))
  // `useRequestHeaders(['cookie'])` is empty in the browser, and the two keys must agree.
  if (import.meta.server && headers.cookie === nuxtApp.ssrContext?.event.headers.get('cookie')) delete headers.cookie
  return { name, type, variables, headers, key: keyOf(name, variables, headers) }
}
