// The code behind options that many apps never use. Each file here adds its part as it loads.
// The build imports it from every module that names the option. Any other use loads it late, and still works.
import type { ComponentInternalInstance } from 'vue'
import type { NuxtApp } from '#app'
import type { Outcome } from '../../shared/error'
import type { Call } from '../../shared/wire'
import type { GraphQLCacheAccess } from '../cache/access'
import type { LoadOptions } from '../cache/load'
import type { Session } from '../cache/session'
import type { Store } from '../cache/store'
import type { QuerySetup } from '../composables/query-state'
import type { Middleware } from '../composables/query-types'
import type { RequestOptions } from '../transport/request'

/** Refetches a query for as long as the current scope lives. `instance` is the component that shows it. */
type Trigger = (setup: QuerySetup, instance: ComponentInternalInstance | null) => void

/** Fetches for a query's middleware, which has a say in how. */
export type Load = (how: Pick<LoadOptions, 'force' | 'waits'>) => Promise<Outcome>

export interface Parts {
  /**
   * What `getCachedData` has returned: a `foreign` value of the app's own, or one that we put into a payload.
   * Ours stands for the result in the `entry`, unless that is `outdated`.
   */
  cachedData: (session: Session, key: string, value: unknown) => 'foreign' | 'entry' | 'outdated'
  /** Runs `load` inside a query's `middleware`, whose `next` gives the data or rejects. Never rejects. */
  middleware: (middleware: Middleware[], load: Load, signal: AbortSignal) => Promise<Outcome>
  /** Lays what `write` writes over the data, until the returned function keeps or drops it. */
  optimistic: (nuxtApp: NuxtApp, store: Store, write: (cache: GraphQLCacheAccess) => void) => (keep: boolean) => void
  /** Sends a call, tells the app how it has ended, and sends it again if the app asks. Never rejects. */
  outcomeHooks: (nuxtApp: NuxtApp, call: Call, options: RequestOptions) => Promise<Outcome>
  pollInterval: Trigger
  refetchOn: Trigger
}

export const parts: Partial<Parts> = {}

export async function loadPart<Name extends keyof Parts>(name: Name): Promise<Parts[Name]> {
  const loaded: Partial<Parts> = parts[name] ? parts : await import('./all')
  return loaded[name]!
}

/** Calls `use` at once if the part is there, and else when it has loaded. */
export function withPart<Name extends keyof Parts>(name: Name, use: (part: Parts[Name]) => void): void {
  const part = parts[name]
  if (part) use(part)
  else loadPart(name).then(use, console.error)
}
