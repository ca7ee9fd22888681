import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import type { Call, HeaderMap } from '../../shared/wire'
import { mergeHeaders } from '../../shared/wire'
import { reportCall } from '../dev/mistakes'
import { listenersOf } from '../framework/instance'
import { loadPart, parts } from '../optional/parts'
import type { Send } from './send'
import { send } from './send'
import { settingsOf } from './settings'

export interface RequestOptions {
  signal?: AbortSignal
  /** Whether the user who made the call has gone. */
  isOrphaned?: () => boolean
  via?: Send
  /** Whether the call brings its own document, so that its name need not be one of the app's. */
  isAdHoc?: boolean
}

export async function headersFor(nuxtApp: NuxtApp, { name, type, variables, headers: own }: Call): Promise<HeaderMap> {
  const headers = mergeHeaders(settingsOf(nuxtApp).headers, own)
  await nuxtApp.callHook('graphql:request', { name, type, variables, headers })
  return mergeHeaders(headers)
}

/** One call, with the app's hooks around it. Never rejects. */
export async function request(nuxtApp: NuxtApp, call: Call, options: RequestOptions): Promise<Outcome> {
  const isWatched = ['graphql:response', 'graphql:error'].some(hook => listenersOf(nuxtApp, hook).length)
  const run = parts.outcomeHooks ?? (isWatched ? await loadPart('outcomeHooks').catch(() => attempt) : attempt)
  return run(nuxtApp, call, options)
}

/** Sends a call once, after `graphql:request`. Never rejects. */
export async function attempt(nuxtApp: NuxtApp, call: Call, options: RequestOptions): Promise<Outcome> {
  const { signal, via = send } = options
  try {
    const headers = await headersFor(nuxtApp, call)
    if (isUnwanted(options)) return {}
    const sending = via(nuxtApp, { ...call, headers }, signal)
    if (import.meta.dev && import.meta.client && !options.isAdHoc) reportCall(call, sending)
    return await sending
  }
  catch (cause) {
    return networkFailure(cause)
  }
}

/** A fault in the app's hook or callback must not make a call reject, nor look like the server's. */
export async function runSafely(callback: () => unknown): Promise<void> {
  try {
    await callback()
  }
  catch (fault) {
    console.error(fault)
  }
}

export function isUnwanted({ signal, isOrphaned }: RequestOptions): boolean | undefined {
  return signal?.aborted || isOrphaned?.()
}
