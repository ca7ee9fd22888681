import type { NuxtApp } from '#app'
import type { Call, HeaderMap } from '../../shared/wire'
import { endpoint } from '#graphql-stitch/app'

interface Settings {
  headers: HeaderMap
  method: Call['method']
  cache: { enabled: boolean, ttl: number, staleWhileRevalidate: number, storage: string }
  subscriptions: { singleConnection: boolean }
}

export function settingsOf(nuxtApp: NuxtApp): Settings {
  return nuxtApp.$config.public.graphql as Settings
}

export function endpointOf(nuxtApp: NuxtApp): string {
  return nuxtApp.$config.app.baseURL.replace(/\/$/, '') + endpoint
}
