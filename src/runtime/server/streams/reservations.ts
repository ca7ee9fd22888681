import { digest } from 'ohash/crypto'
import type { Caller } from '../core/caller'
import { refusal } from '../core/errors'
import type { Channel, Channels } from './channels'

export const TOKEN_HEADER = 'x-graphql-event-stream-token'
const EXPIRY_MS = 10_000

export interface Reservation {
  channel: Channel
  owner: string
  /** Set until the stream is opened. */
  expiry?: ReturnType<typeof setTimeout>
}

export interface Reservations {
  reserve: (caller: Caller) => string
  find: (token: string | undefined, caller: Caller) => Reservation
}

/** The streams of graphql-sse's single-connection mode. They live in this process. */
export function createReservations(channels: Channels): Reservations {
  const reservations = new Map<string | undefined, Reservation>()
  return {
    reserve(caller) {
      channels.assertRoom()
      const [token, channel] = [crypto.randomUUID(), channels.open()]
      const reservation: Reservation = { channel, owner: identify(caller), expiry: setTimeout(channel.close, EXPIRY_MS) }
      reservations.set(token, reservation)
      channel.onClose.add(() => {
        clearTimeout(reservation.expiry)
        reservations.delete(token)
      })
      return token
    },
    find(token, caller) {
      const found = reservations.get(token)
      if (found?.owner === identify(caller)) return found
      throw refusal('STREAM_NOT_FOUND', 'This stream has ended, is on another instance, or was reserved with other credentials.', { status: 410 })
    },
  }
}

/** A token alone is not enough, since it can stand in a URL and so in a log. */
function identify(caller: Caller): string {
  const credentials = Object.entries(caller.headers()).filter(([name]) => name !== TOKEN_HEADER && /cookie|auth|token|key|session|user(?!-agent)/.test(name))
  return digest(JSON.stringify(credentials.sort()))
}
