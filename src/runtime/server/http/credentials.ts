import type { HeaderMap } from '../../shared/wire'
import type { Caller } from '../core/caller'

const CREDENTIAL_HEADERS = ['cookie', 'authorization']
// A shorter value, such as `1` or `en`, could be part of any header by chance.
const MIN_TOKEN_LENGTH = 16

type HasHeaders = Pick<Caller, 'header'>

/**
 * A call's own headers, without those that repeat a credential which the guest lacks. Under `isr` the render
 * still sees the visitor's cookies, and the app's code may have made a header of one.
 */
export function withoutCredentials(headers: HeaderMap, visitor: HasHeaders, guest: HasHeaders): HeaderMap {
  const secrets = CREDENTIAL_HEADERS
    .filter(name => visitor.header(name) !== guest.header(name))
    .flatMap(name => valuesIn(name, visitor.header(name) ?? ''))

  function repeatsSecret(name: string, value: string): boolean {
    if (secrets.some(secret => secret.length >= MIN_TOKEN_LENGTH && value.includes(secret))) return true
    return CREDENTIAL_HEADERS.includes(name) && valuesIn(name, value).some(part => secrets.includes(part))
  }
  return Object.fromEntries(Object.entries(headers).filter(([name, value]) => !repeatsSecret(name, value)))
}

/** The value of each cookie, or the token after the scheme. */
function valuesIn(name: string, header: string): string[] {
  if (name === 'authorization') return header.split(' ').slice(-1).filter(Boolean)
  const values = header.split(';').map(pair => pair.slice(pair.indexOf('=') + 1).trim())
  // `useCookie` stores an object as JSON, and the token may be one of its strings.
  return values.flatMap(value => [value, ...decode(value).split('"')]).filter(Boolean)
}

function decode(value: string): string {
  try {
    return decodeURIComponent(value)
  }
  catch {
    return value
  }
}
