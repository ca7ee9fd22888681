import type { MaybeRefOrGetter } from 'vue'
import { toValue } from 'vue'
import type { NuxtApp } from '#app'
import type { Call, OperationType } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import { settingsOf } from '../transport/settings'
import type { KeyedCall } from './key'
import { asJSON, keyOf } from './key'
import { plainVariables } from './variables'

/** A header whose value is empty is left out. */
export type ReactiveHeaders = MaybeRefOrGetter<Record<string, string | null | undefined> | undefined>

interface CallOptions {
  headers?: ReactiveHeaders
  method?: Call['method']
}

/** A call as it is at this moment. Reads every variable, so that a computed ref around it follows them all. */
export function snapshot(
  nuxtApp: NuxtApp,
  type: OperationType,
  name: string,
  givenVariables: unknown,
  { headers: givenHeaders, method = settingsOf(nuxtApp).method }: CallOptions = {},
): KeyedCall {
  const variables = asJSON(plainVariables(givenVariables))
  const headers = mergeHeaders(toValue(givenHeaders))
  // `useRequestHeaders(['cookie'])` is empty in the browser, and the two keys must agree.
  if (import.meta.server && headers.cookie === nuxtApp.ssrContext?.event.headers.get('cookie')) delete headers.cookie
  return { name, type, variables, headers, method, key: keyOf(name, variables, headers) }
}
