// Calls that fail together share one renewal of the user's credentials.
import type { NuxtApp } from '#app'

/** The renewals of the user's credentials, which the app starts through `retry`. */
export interface Renewals {
  /** How many have finished. */
  count: number
  running?: Promise<unknown>
  /** True while the app's function starts. What it calls must not wait for it. */
  isStarting?: boolean
}

export type WithRenewals = NuxtApp & { _graphqlRenewals?: Renewals }

export function renewalsOf(nuxtApp: WithRenewals): Renewals {
  return nuxtApp._graphqlRenewals ??= { count: 0 }
}

const PATIENCE_MS = 10_000

/**
 * Whether a failed call may be sent again, once its renewal has finished.
 * `before` is a copy of the renewals from when the call went out.
 */
export async function awaitRenewal(nuxtApp: NuxtApp, before: Renewals, renew?: () => unknown): Promise<boolean> {
  if (before.isStarting) return false
  const renewals = renewalsOf(nuxtApp)
  const isCovered = renewals.running || renewals.count > before.count
  if (renew && !isCovered) startRenewal(renewals, async () => nuxtApp.runWithContext(renew))

  return new Promise((resolve) => {
    // A call that began during the renewal may be a later step of it, and then each waits for the other.
    const timer = before.running && setTimeout(resolve, PATIENCE_MS, false)
    Promise.resolve(renewals.running)
      .then(() => resolve(true), () => resolve(false))
      .then(() => clearTimeout(timer))
  })
}

function startRenewal(renewals: Renewals, renew: () => Promise<unknown>): void {
  renewals.isStarting = true
  renewals.running = renew().finally(() => {
    renewals.count++
    renewals.running = undefined
  })
  // A query goes out one microtask after it is asked for.
  queueMicrotask(() => renewals.isStarting = false)
}
