import type { HeaderMap } from '../../shared/wire'
import type { Outgoing } from './exchange'
import { Failure, InvalidRequest } from './failure'

const NOT_IN_TOKEN = /[^\w!#$%&'*+.^`|~-]/
const NOT_IN_VALUE = /[^\t\x20-\x7E\x80-\xFF]/

/** How a request leaves. Each client refuses some things that the others take. */
export type HttpClient = 'node' | 'fetch' | 'websocket'

/**
 * The request, ready to be sent. One that cannot be throws here, before an attempt could blame the remote.
 * The clients' own errors would quote URLs and header values, which may be secret.
 */
export function validateRequest(request: Outgoing, client: HttpClient): Outgoing {
  checkURL(request.url, client)
  if (NOT_IN_TOKEN.test(request.method ?? '')) throw new InvalidRequest('its `method` is not an HTTP method')
  const valid = { ...request, headers: validateHeaders(request.headers) }
  if (client === 'websocket') checkMessage(request.body)
  else checkLength(valid)
  if (client === 'fetch') checkFetchOptions(valid)
  if (request.signal?.aborted) throw new Failure('REMOTE_ABORTED')
  return valid
}

function checkURL(url: string, client: HttpClient): void {
  const scheme = client === 'websocket' ? /^(?:http|ws)s?:/i : /^\s*https?:/i
  if (!scheme.test(url) || !URL.canParse(url)) throw new InvalidRequest('its URL is not an absolute http or https URL')
  if (client !== 'fetch') return
  const { username, password } = new URL(url)
  if (username || password) throw new InvalidRequest('its URL holds credentials, which `fetch` takes only as a header')
}

function validateHeaders(headers: HeaderMap): HeaderMap {
  const valid: HeaderMap = {}
  for (const [name, given] of Object.entries(headers)) {
    checkHeaderName(name)
    // `fetch` trims, and a secret that was read from a file often ends in a line break.
    const value = NOT_IN_VALUE.test(given) ? given.trim() : given
    if (NOT_IN_VALUE.test(value)) {
      const fault = `the header "${name}" holds a control character or one outside Latin-1`
      throw new InvalidRequest(`${fault}. Encode its value, with \`encodeURIComponent\` for example`)
    }
    valid[name] = value
  }
  return valid
}

function checkHeaderName(name: string): void {
  if (!name) throw new InvalidRequest('a header has an empty name')
  const faultAt = name.search(NOT_IN_TOKEN)
  if (faultAt < 0) return
  // The rest may be a value, as in `{ 'authorization: Bearer …': … }`.
  throw new InvalidRequest(`the name of a header has a forbidden character after "${name.slice(0, faultAt)}"`)
}

/** With the length of the visitor's own body, say, the remote would wait for bytes that never come. */
function checkLength({ headers, body }: Outgoing): void {
  const declared = headers['content-length']
  const isMeasurable = typeof body === 'string' || body instanceof Uint8Array
  if (declared === undefined || !isMeasurable) return
  if (Number(declared) !== Buffer.byteLength(body)) {
    throw new InvalidRequest('the header "content-length" is not the length of its body')
  }
}

function checkMessage(body: Outgoing['body']): void {
  try {
    JSON.parse(String(body))
  }
  catch {
    throw new InvalidRequest('its `body` is not JSON text, which a WebSocket needs')
  }
}

function checkFetchOptions({ url, ...options }: Outgoing): void {
  if (isAccepted(url, options)) return
  const isCulprit = (name: string): boolean => isAccepted(url, { ...options, [name]: undefined })
  const culprits = Object.keys(options).filter(isCulprit).map(name => `\`${name}\``)
  throw new InvalidRequest(`\`fetch\` refuses its ${culprits.join(' with its ') || 'options'}`)
}

function isAccepted(url: string, options: RequestInit): boolean {
  try {
    // The transports follow redirects themselves, whatever the options say.
    return !!new Request(url, { ...options, redirect: 'manual' })
  }
  catch {
    return false
  }
}
