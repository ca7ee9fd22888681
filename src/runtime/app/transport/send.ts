import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import type { Bridge, Call } from '../../shared/wire'
import { encodeCall, hasFiles } from '../../shared/wire'
import { pins } from './pins'
import { endpointOf } from './settings'

/** `isRefreshed` says that credentials were renewed during this render. May reject. */
export type Send = (nuxtApp: NuxtApp, call: Call, signal: AbortSignal | undefined, isRefreshed: boolean) => Promise<Outcome>

export const send: Send = async (nuxtApp, call, signal, isRefreshed) => {
  if (import.meta.server) {
    const { event } = nuxtApp.ssrContext!
    const { body, status } = await (await (event.context.$graphql as Bridge<unknown>)()).call(event, call, isRefreshed)
    return toOutcome(body, status)
  }

  const [path, init] = encodeCall(call, pins[call.name])
  if (hasFiles(call.variables)) {
    init.body = (await import('../../shared/multipart')).toMultipart({ variables: call.variables })
    delete init.headers['content-type']
  }
  const response = await fetch(endpointOf(nuxtApp) + path, { ...init, signal })
  return toOutcome(await response.text(), response.status)
}
