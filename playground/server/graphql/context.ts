import type { H3Event } from 'h3'

// A real app would verify a session here. The playground believes the cookie.
export function createContext(event: H3Event) {
  const user = getCookie(event, 'user')
  return { event, user, role: user && (user === 'Grace' ? 'admin' : 'rep') }
}
