import { digest } from 'ohash/crypto'
import type { Storage } from 'unstorage'
import { canonical } from '../../shared/records'
import { hasFiles } from '../../shared/wire'
import type { Caller } from '../core/caller'
import type { Operation } from '../core/operations'
import type { Result } from '../core/result'
import { selectedTypes } from '../core/selected-types'
import type { Run, Step } from '../core/steps'
import { roleOf } from '../core/steps'
import type { Engine } from '../engine/engine'
import type { ResponseCacheConfig } from './policy'
import { resolvePolicies } from './policy'
import { forgiving } from './store'

export interface Invalidation<Name extends string = string> {
  /** Names of object types. */
  types?: string[]
  operations?: Name[]
}

export interface ResponseCache {
  step: Step
  invalidate: (what?: Invalidation) => Promise<void>
  /** The `Cache-Control` for a good reply to a cached query. */
  cacheControl: (operation: Operation, caller: Caller) => Promise<string | undefined>
}

const ALL = 'stamp:all'
const RETRY_MS = 1000
const STAMP_LIFE_MS = 30 * 24 * 3_600_000

/**
 * Each type and each operation has a stamp, a random text in the store. An entry holds the stamps as they were before
 * it was executed, and is good while they stand. So invalidating is one write, and a lost stamp only causes misses.
 * Entries are `v1|<expiry>|<stamps>|<JSON>`.
 */
export function createResponseCache(engine: Engine, config: ResponseCacheConfig, storage: Storage): ResponseCache {
  const policyOf = resolvePolicies(config, engine.operations.records.filter(({ type }) => type === 'query').map(({ name }) => name))
  const store = forgiving(storage)
  const flights = new Map<string, Promise<string | undefined>>()
  const owed = new Set<string>()
  let retry: ReturnType<typeof setTimeout> | undefined

  const stampsOf = ({ types = [], operations = [] }: Invalidation): string[] => [...types.map(type => `stamp:type:${type}`), ...operations.map(name => `stamp:op:${name}`)]
  const newStamp = (): string => `s${crypto.randomUUID()}`
  const forwardedBy = (caller: Caller): unknown[] => engine.forwardHeaders.map(name => caller.header(name))

  /** What the store does not take stays owed, and until it has, this instance trusts no entry. */
  async function renew(stamps: string[]): Promise<boolean> {
    const due = [...new Set([...owed, ...stamps])]
    if (await store.write(due.map(key => [key, newStamp()]), STAMP_LIFE_MS)) {
      for (const key of due) owed.delete(key)
      return true
    }
    for (const key of due) owed.add(key)
    clearTimeout(retry)
    retry = setTimeout(renew, RETRY_MS, [])
    retry.unref?.()
    return false
  }

  async function keyOf({ operation, variables, context, caller }: Run, isPublic?: boolean): Promise<string> {
    const session = isPublic ? null : await config.session(context as never, caller.event as never) ?? null
    if (session !== null && typeof session !== 'string' && typeof session !== 'number') throw new TypeError('`responseCache.session` must return a string, a number or null.')
    return `entry:${digest(canonical([operation.own!.hash, variables, session, roleOf(context), forwardedBy(caller)]))}`
  }

  const query: Step = async (run, next) => {
    const { own } = run.operation
    const policy = own && policyOf(own.name)
    if (!policy || owed.size || hasFiles(run.variables)) return next(run)

    const key = await keyOf(run, policy.public)
    const stampKeys = [ALL, ...stampsOf({ types: own.types, operations: [own.name] })]
    const [entry, ...found] = await store.read([key, ...stampKeys]) ?? []
    if (!found.length) return next(run)

    const [version, expires, stamped] = typeof entry === 'string' ? entry.split('|', 3) : []
    if (version === 'v1' && stamped === found.join() && Date.now() < Number(expires)) return { json: (entry as string).slice(version.length + expires!.length + stamped.length + 3) }

    const stamps = await Promise.all(found.map((stamp, index) => (stamp as string | null) ?? createStamp(stampKeys[index]!)))
    if (stamps.includes(undefined)) return next(run)
    const flight = key + stamps.join()
    const joined = flights.get(flight)
    if (joined) return joined.then(json => json ? { json } : next(run))

    const execution = (async (): Promise<[Result, json?: string]> => {
      const cookies = run.caller.cookieCount()
      const result = await next(run) as Result
      if (result.errors?.length || !(result.data || result.json) || run.caller.cookieCount() !== cookies) return [result]
      const json = result.json ?? JSON.stringify({ data: result.data })
      await store.write([[key, `v1|${Date.now() + policy.ttl}|${stamps.join()}|${json}`]], policy.ttl)
      return [result.json ? result : { json }, json]
    })()
    flights.set(flight, execution.then(([, json]) => json, () => undefined))
    return execution.then(([result]) => result).finally(() => flights.delete(flight))
  }

  const creating = new Map<string, Promise<string | undefined>>()
  function createStamp(key: string): Promise<string | undefined> {
    const stamp = newStamp()
    if (!creating.has(key)) creating.set(key, store.write([[key, stamp]], STAMP_LIFE_MS).then(written => written && stamp).finally(() => creating.delete(key)))
    return creating.get(key)!
  }

  const mutation: Step = async (run, next) => {
    const { own, document } = run.operation
    const result = await next(run) as Result
    const types = result.data === undefined && !result.json ? [] : own?.types ?? [...selectedTypes(document, await engine.gateway())]
    // Before the reply, since the client refetches as soon as it has it.
    if (types.length) await renew(stampsOf({ types }))
    return result
  }

  return {
    step: (run, next) => run.operation.type === 'subscription' ? next(run) : (run.operation.type === 'query' ? query : mutation)(run, next),
    async invalidate(what) {
      const stamps = what ? stampsOf(what) : [ALL]
      if (stamps.length && !await renew(stamps)) throw new Error('The store of the response cache is down. The invalidation is tried again until it is back.')
    },
    async cacheControl({ name, type }, caller) {
      const policy = type === 'query' && policyOf(name!)
      if (!policy) return
      // A CDN knows neither roles nor the headers that go to remotes.
      const isShared = policy.public && !caller.cookieCount() && !forwardedBy(caller).some(Boolean) && roleOf(await caller.context()) === 'anonymous'
      return isShared ? `public, max-age=0, s-maxage=${Math.floor(policy.ttl / 1000)}` : 'private, no-cache'
    },
  }
}
