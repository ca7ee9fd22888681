import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import type { Call } from '../../shared/wire'
import { encodeCall, hasFiles } from '../../shared/wire'
import { renderLogOf } from '../framework/payload'
import { bridgeOf } from './bridge'
import { pins } from './pins'
import type { WithRenewals } from './renewals'
import { endpointOf } from './settings'
import { standInHolder } from './stand-in'

/** May reject. */
export type Send = (nuxtApp: NuxtApp, call: Call, signal: AbortSignal | undefined) => Promise<Outcome>

export const send: Send = async (nuxtApp, call, signal) => {
  if (import.meta.server) {
    const { bridge, event } = await bridgeOf(nuxtApp)
    // A renewal during this render may have set cookies, which the browser would now send.
    const withNewCookies = !!(nuxtApp as WithRenewals)._graphqlRenewals?.count
    const { body, status, mistakes = [] } = await bridge.call(event, call, withNewCookies)
    if (import.meta.dev) renderLogOf(nuxtApp).errors.push(...mistakes)
    return toOutcome(body, status)
  }

  if (import.meta.test) {
    const standIn = standInHolder().__graphqlStandIn
    if (standIn) return standIn.send(call, signal)
  }

  const [path, init] = encodeCall(call, pins[call.name])
  if (hasFiles(call.variables)) {
    const upload = await import('./upload')
    upload.default(init, call)
  }
  const response = await fetch(endpointOf(nuxtApp) + path, { ...init, signal })
  return toOutcome(await response.text(), response.status)
}
