/** A route rule as Nitro has normalized it, which turns `swr` into `cache`. */
export interface RouteRule {
  cache?: unknown
  isr?: unknown
  static?: unknown
  prerender?: boolean
  headers?: Record<string, string>
}

export type RouteRules = Record<string, RouteRule>

export interface OwnRoutes {
  endpoint: string
  /** Patterns, such as `/api/graphql/op/:name`. */
  routes: string[]
  /** The paths that the app lists in `nitro.prerender.routes`. */
  prerendered: string[]
}

const CACHE_HEADER = /^(?:(?:.+-)?cache-control|surrogate-control|x-accel-expires)$/i
const DYNAMIC_SEGMENT = /[*:({]/

/**
 * The rules, with the module's routes exempt from each caching rule that does not name them.
 * Where no such rule reaches them, nothing is added.
 */
export function exemptOwnRoutes(rules: RouteRules, { endpoint, routes, prerendered }: OwnRoutes): RouteRules {
  const entries = Object.entries(rules)
  const named = entries.filter(([pattern]) => namesEndpoint(pattern, endpoint))
  const others = entries.filter(([pattern]) => !namesEndpoint(pattern, endpoint))
  const wildcards = others.filter(([pattern]) => mayReach(pattern, endpoint)).map(([, rule]) => rule)
  const exemption = exemptionFrom(wildcards)
  if (!Object.keys(exemption).length) return rules

  const own: RouteRules = Object.fromEntries(named)
  for (const route of routes) {
    const covering = named.filter(([pattern]) => covers(pattern, route))
    covering.sort(([a], [b]) => specificity(a) - specificity(b))
    // Nitro's router keeps one rule of `/op/*` and `/op/:name`.
    const pattern = Object.keys(own).find(candidate => shapeOf(candidate) === shapeOf(route)) ?? route
    own[pattern] = combine(own[pattern] ?? {}, yieldTo(covering.map(([, rule]) => rule), exemption))
  }
  if (exemption.prerender === false) {
    const listed = prerendered.filter(path => namesEndpoint(path, endpoint))
    for (const path of listed) own[path] = { prerender: true, ...own[path] }
  }
  // Vercel takes the first of two patterns that are equally long, such as `/api/graphql` and `/:locale/:slug`.
  return { ...own, ...Object.fromEntries(others) }
}

/** The rule that undoes whatever caching these rules ask for. */
function exemptionFrom(rules: RouteRule[]): RouteRule {
  const exemption: RouteRule = {}
  for (const rule of rules) {
    if (rule.cache) exemption.cache = false
    // The presets of Vercel and Netlify turn `static` into `isr`.
    if (rule.isr || rule.static !== undefined) exemption.isr = false
    if (rule.prerender) exemption.prerender = false
    // A header cannot be taken back, only replaced.
    for (const name of Object.keys(rule.headers ?? {}).filter(name => CACHE_HEADER.test(name))) {
      exemption.headers = { ...exemption.headers, [name]: /expires/i.test(name) ? '0' : 'private, no-store' }
    }
  }
  return exemption
}

/** The exemption, but with the values of the rules that name the route, which it would otherwise outrank. */
function yieldTo(named: RouteRule[], exemption: RouteRule): RouteRule {
  const result = structuredClone(exemption)
  for (const rule of named) {
    if ('cache' in result && rule.cache !== undefined) result.cache = rule.cache
    if ('isr' in result && rule.isr !== undefined) result.isr = rule.isr
    // Not copied, since Nitro would take our pattern for a path to prerender.
    if (rule.prerender) delete result.prerender
    for (const [name, value] of Object.entries(rule.headers ?? {})) {
      const spellings = Object.keys(result.headers ?? {}).filter(other => other.toLowerCase() === name.toLowerCase())
      for (const spelling of spellings) result.headers![spelling] = value
    }
  }
  return result
}

function combine(rule: RouteRule, addition: RouteRule): RouteRule {
  const headers = addition.headers && { headers: { ...rule.headers, ...addition.headers } }
  return { ...rule, ...addition, ...headers }
}

/** Nitro 3 allows a method before the path, and Nuxt matches rules in any case. */
function segmentsOf(pattern: string): string[] {
  return pattern.replace(/^[A-Z]+\s+/, '').toLowerCase().split('/').filter(Boolean)
}

function namesEndpoint(pattern: string, endpoint: string): boolean {
  const segments = segmentsOf(pattern)
  return segmentsOf(endpoint).every((segment, index) => segments[index] === segment)
}

/** Errs towards yes: an exemption from a rule that does not match changes nothing. */
function mayReach(pattern: string, endpoint: string): boolean {
  const segments = segmentsOf(pattern)
  const firstDynamic = segments.findIndex(segment => DYNAMIC_SEGMENT.test(segment))
  return firstDynamic >= 0 && namesEndpoint(endpoint, segments.slice(0, firstDynamic).join('/'))
}

/** Whether the pattern matches every path of the route. */
function covers(pattern: string, route: string): boolean {
  const wanted = segmentsOf(route)
  const segments = segmentsOf(pattern)
  const isOpenEnded = isCatchAll(pattern)
  const fixed = isOpenEnded ? segments.slice(0, -1) : segments
  const hasFittingLength = isOpenEnded ? fixed.length <= wanted.length : fixed.length === wanted.length
  if (!hasFittingLength) return false
  return fixed.every((segment, index) => segment === wanted[index] || DYNAMIC_SEGMENT.test(segment))
}

function isCatchAll(pattern: string): boolean {
  return pattern.includes('**')
}

function specificity(pattern: string): number {
  const segments = segmentsOf(pattern)
  const literals = segments.filter(segment => !DYNAMIC_SEGMENT.test(segment))
  return isCatchAll(pattern) ? literals.length : segments.length + literals.length
}

function shapeOf(pattern: string): string {
  return pattern.replace(/\/:\w+/g, '/*')
}
