import type { H3Event } from 'h3'

// A real app would verify a session here. The playground believes the cookie.
export function createContext(event: H3Event) {
  return { event, user: getCookie(event, 'user') }
}
