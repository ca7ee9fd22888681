// What differs while Nitro prerenders: pages share their queries' results, and a failed remote fails the page.
import { LRUCache } from 'lru-cache'
import { canonical, isPlainObject, toJSON } from '../../shared/records'
import type { BridgeAnswer, Call, GraphQLErrorEntry, ResponseBody } from '../../shared/wire'
import { hasFiles } from '../../shared/wire'
import type { HttpRequest } from './request'

export interface Prerenderer {
  /** Answers a page's query as it was answered for an earlier page, if nothing tells the two apart. */
  share: (request: HttpRequest, call: Call, run: () => Promise<BridgeAnswer>) => Promise<BridgeAnswer>
  /** Says what went wrong, since nobody else will see it before the site's visitors do. */
  review: (request: HttpRequest, call: Call, answer: BridgeAnswer, from: 'page' | 'server') => void
}

const MAX_SHARED_CHARACTERS = 100 * 2 ** 20
const CONTEXT_DEPTH = 3

export function createPrerenderer({ sharesData }: { sharesData: boolean }): Prerenderer {
  const results = new LRUCache<string, string>({
    maxSize: MAX_SHARED_CHARACTERS,
    sizeCalculation: (text, key) => text.length + key.length,
  })
  const running = new Map<string, Promise<unknown>>()
  const failedCalls = new WeakMap<HttpRequest, Set<string>>()
  const warnings = new Set<string>()

  const share: Prerenderer['share'] = async (request, call, run) => {
    if (call.type !== 'query') results.clear()
    if (!sharesData || call.type !== 'query' || hasFiles(call.variables)) return run()
    const key = canonical([call, await describeContext(request)])
    if (running.has(key)) await running.get(key)
    const text = results.get(key)
    if (text) return { status: 200, body: text }

    const answering = run().then((answer) => {
      const { status, body } = answer
      const isClean = status === 200 && !errorsOf(answer).length
      if (isClean) results.set(key, typeof body === 'string' ? body : JSON.stringify(body))
      return answer
    })
    running.set(key, answering.catch(() => {}).then(() => running.delete(key)))
    return answering
  }

  const review: Prerenderer['review'] = (request, call, answer, from) => {
    const errors = errorsOf(answer)
    const outage = errors.find(isFailedCall)
    const failed = failedCalls.get(request) ?? new Set()
    failedCalls.set(request, failed)
    // A query's key holds its own headers, and not those of the hook, in which a renewed token would differ.
    const id = (call as { key?: string }).key ?? `${call.name} ${toJSON(call.variables)}`

    // A handler that a page calls keeps its own answer. Its status would fail no route, and only spoil the page.
    if (outage && (from === 'page' || isRouteItself(request))) {
      failed.add(id)
      request.setStatus(502)
      warnOnce(`A route cannot be prerendered, since "${call.name}" has failed: ${outage.message}`)
      return
    }
    // The app's `graphql:error` hook may have had the call sent again.
    if (failed.delete(id) && !failed.size) request.setStatus(200)
    if (errors[0]) warnOnce(`"${call.name}" is prerendered with an error: ${errors[0].message}`)
  }

  function warnOnce(message: string): void {
    if (warnings.has(message)) return
    warnings.add(message)
    console.warn(`[graphql] ${message}`)
  }

  return { share, review }
}

/** Whether a remote gave no GraphQL reply. */
function isFailedCall({ extensions = {} }: GraphQLErrorEntry): boolean {
  const { code, remote } = extensions
  return String(code).startsWith('REMOTE_') || (code === 'UNAUTHENTICATED' && !!remote)
}

function isRouteItself(request: HttpRequest): boolean {
  const route = request.header('x-nitro-prerender')
  const base = request.settings.baseURL.replace(/\/$/, '')
  return !!route && [request.path(), request.path().slice(base.length)].includes(route.split('?')[0]!)
}

function errorsOf({ body }: BridgeAnswer): GraphQLErrorEntry[] {
  try {
    const { errors } = typeof body === 'string' ? JSON.parse(body) as ResponseBody : body
    return errors ?? []
  }
  catch {
    return []
  }
}

/** `createContext` gets the page's event, and may have read a locale or a tenant from its path. */
async function describeContext(request: HttpRequest): Promise<unknown> {
  try {
    return describe(await request.context(), request.event, CONTEXT_DEPTH)
  }
  catch {
    // The operation will say why.
    return 'failed'
  }
}

const identities = new WeakMap<object, number>()
let lastIdentity = 0

/** Plain data by its value, and clients and functions by their identity. Only the page's event is left out. */
function describe(value: unknown, event: unknown, depth: number): unknown {
  if (value === event) return 'event'
  if (Object(value) !== value) return `${typeof value} ${String(value)}`

  const object = value as object
  if (depth && (isPlainObject(object) || Array.isArray(object))) {
    // By their descriptors, so that no getter runs.
    const properties = Object.entries(Object.getOwnPropertyDescriptors(object))
    return properties.map(([name, property]) => [name, describe(property.get ?? property.value, event, depth - 1)])
  }
  if (!identities.has(object)) identities.set(object, ++lastIdentity)
  return identities.get(object)
}
