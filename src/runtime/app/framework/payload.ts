// All that the app's code knows of Nuxt's payload. ESLint keeps that, and other internals, within this folder.
//
// | Key in `payload.data`  | Holds                                                                        |
// | <key>                  | A query's data, where `getCachedData` and `clearNuxtData` expect it          |
// | graphql-result:<key>   | The whole result, as the server rendered it                                  |
// | graphql-shaped:<useId> | What one call showed, after its `transform`, which may be slow or random     |
import { effectScope, watch } from 'vue'
import type { NuxtApp } from '#app'
import { definePayloadReducer, definePayloadReviver, loadPayload } from '#imports'
import type { GraphQLRequestErrorData, Outcome } from '../../shared/error'
import { GraphQLRequestError } from '../../shared/error'

const RESULT = 'graphql-result:'
const SHAPED = 'graphql-shaped:'
const OWN_KEY = /^graphql(?:-result|-shaped)?:/

export interface RenderedResult extends Outcome {
  /** The path of a page that was prerendered or cached. Such a result is a guest's, and of unknown age. */
  page?: string
}

export function carryErrorsInPayload(): void {
  const name = 'GraphQLRequestError'
  if (import.meta.server) definePayloadReducer(name, value => value instanceof GraphQLRequestError && value.toJSON())
  else definePayloadReviver(name, (data: GraphQLRequestErrorData) => new GraphQLRequestError(data))
}

export function saveResult(nuxtApp: NuxtApp, key: string, result: RenderedResult): void {
  nuxtApp.payload.data[RESULT + key] = result
}

/** A result that came with the document. */
export function renderedResult(nuxtApp: NuxtApp, key: string): RenderedResult | undefined {
  return nuxtApp.payload.data[RESULT + key]
}

export function renderedKeys(nuxtApp: NuxtApp): string[] {
  return Object.keys(nuxtApp.payload.data).filter(key => key.startsWith(RESULT)).map(key => key.slice(RESULT.length))
}

/** A result from the last payload that a navigation loaded. Nuxt keeps it after the visitor has left that page. */
export function extractedResult(nuxtApp: NuxtApp, key: string): RenderedResult | undefined {
  return nuxtApp.static.data[RESULT + key]
}

/** Loads our results from a page's payload, if it has one, as a navigation to it would. */
export async function loadExtracted(nuxtApp: NuxtApp, path: string): Promise<void> {
  const payload = await loadPayload(path).catch(() => null)
  const own = Object.entries(payload?.data ?? {}).filter(([key]) => OWN_KEY.test(key))
  Object.assign(nuxtApp.static.data, Object.fromEntries(own))
}

export function isExtractedValue(nuxtApp: NuxtApp, key: string, value: unknown): boolean {
  return nuxtApp.static.data[key] === value
}

export function saveShaped(nuxtApp: NuxtApp, id: string, value: unknown): void {
  nuxtApp.payload.data[SHAPED + id] = { value }
}

export function renderedShaped(nuxtApp: NuxtApp, id: string): { value: unknown } | undefined {
  return nuxtApp.payload.data[SHAPED + id]
}

/** In development: what SSR has told the terminal, for the browser's console. */
export function renderLogOf({ payload }: NuxtApp): { errors: string[], warnings: string[] } {
  payload._graphqlLog ??= { errors: [], warnings: [] }
  return payload._graphqlLog as ReturnType<typeof renderLogOf>
}

/** Takes all that is ours out of the payloads. */
export function dropPayloads({ payload, static: extracted }: NuxtApp): void {
  for (const data of [payload.data, extracted.data]) {
    for (const key in data) {
      if (OWN_KEY.test(key)) Reflect.deleteProperty(data, key)
    }
  }
}

/** Each query's place in `payload.data`, under its own key. */
export interface Slots {
  /** What `set` was last given. The app may have put something else there since. */
  values: ReadonlyMap<string, unknown>
  set: (key: string, value: unknown) => void
  delete: (key: string) => void
}

/** `clearNuxtData` has no hook. It deletes keys of `payload.data`, which is reactive, so `onCleared` hears of it. */
export function createSlots(nuxtApp: NuxtApp, onCleared: (key: string) => void): Slots {
  const values = new Map<string, unknown>()

  const slots: Slots = {
    values,
    set(key, value) {
      nuxtApp.payload.data[key] = value
      values.set(key, value)
    },
    delete(key) {
      values.delete(key)
      Reflect.deleteProperty(nuxtApp.payload.data, key)
    },
  }

  function findCleared(): void {
    for (const key of values.keys()) {
      if (key in nuxtApp.payload.data) continue
      values.delete(key)
      onCleared(key)
    }
  }
  if (import.meta.client) {
    // In a scope of its own, so that it outlives the component that was the first to run a query.
    effectScope(true).run(() => watch(() => Object.keys(nuxtApp.payload.data), findCleared, { flush: 'sync' }))
  }
  return slots
}
