import type { HeaderMap } from '../../shared/wire'
import type { ServerOptions } from '../core/options'

type Cors = ServerOptions['cors']
type Header = (name: string) => string | undefined

// The content types, none included, that a browser sends to another origin without a preflight.
const FORM_CONTENT_TYPE = /^\s*(?:$|multipart\/form-data|application\/x-www-form-urlencoded|text\/plain)/i

/** The CORS headers of a response. A closed endpoint has none, so that browsers keep it to its own origin. */
export function corsHeaders(cors: Exclude<Cors, false>, header: Header, isPreflight: boolean): HeaderMap {
  const origin = cors.origin.includes('*') ? '*' : cors.origin.find(allowed => allowed === header('origin'))
  if (!origin) return {}
  return {
    'access-control-allow-origin': origin,
    ...cors.credentials && { 'access-control-allow-credentials': 'true' },
    ...isPreflight && {
      'access-control-allow-methods': 'GET, POST, PUT, DELETE',
      'access-control-allow-headers': header('access-control-request-headers') ?? 'content-type',
      'access-control-max-age': '600',
    },
  }
}

/** Whether a POST is one that a page on another site can send with the visitor's cookies, and without asking first. */
export function isCrossSiteForm(cors: Cors, header: Header): boolean {
  if (!FORM_CONTENT_TYPE.test(header('content-type') ?? '')) return false
  const origin = header('origin')
  if (cors) {
    const isListed = cors.origin.includes(origin!)
    // A header of its own makes the browser ask, and then CORS decides.
    const passedPreflight = cors.origin.includes('*') && header('apollo-require-preflight')
    if (isListed || passedPreflight) return false
  }

  const site = header('sec-fetch-site')
  if (site) return site !== 'same-origin' && site !== 'none'
  // Every browser sends `origin` with a POST, so a request without it is no browser's.
  if (origin === undefined) return false
  return !URL.canParse(origin) || ![header('host'), header('x-forwarded-host')].includes(new URL(origin).host)
}
