import { Failure } from './failure'

const REDIRECTS = new Set([301, 302, 307, 308])
const MAX_REDIRECTS = 5

/**
 * Where a response redirects to, if it does. `fetch` would carry headers such as `x-api-key`, and the body,
 * to any origin, so another origin is a failure.
 */
export function redirectTarget(url: string, status: number, location: unknown, hops: number): string | undefined {
  if (!REDIRECTS.has(status) || typeof location !== 'string') return
  const target = new URL(location, url)
  if (target.origin !== new URL(url).origin) {
    throw new Failure('REMOTE_BAD_RESPONSE', `it redirects to another origin, ${target.origin}`, status)
  }
  if (hops >= MAX_REDIRECTS) throw new Failure('REMOTE_BAD_RESPONSE', 'it redirects in a loop', status)
  return target.href
}

export async function fetchWithinOrigin(url: string, init: RequestInit, hops = 0): Promise<Response> {
  const response = await fetch(url, { ...init, redirect: 'manual' })
  const target = redirectTarget(url, response.status, response.headers.get('location'), hops)
  if (!target) return response
  await response.body?.cancel()
  return fetchWithinOrigin(target, init, hops + 1)
}
