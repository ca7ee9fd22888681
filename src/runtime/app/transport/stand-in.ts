// Where `mockGraphQL` takes the network's place. Only a build for tests looks here.
import type { Outcome } from '../../shared/error'
import type { Call } from '../../shared/wire'

export interface Receiver {
  onOpen: () => void
  onResult: (outcome: Outcome) => void
}

export interface StandIn {
  send: (call: Call, signal: AbortSignal | undefined) => Promise<Outcome>
  /** Resolves when the stream ends. */
  connect: (call: Call, signal: AbortSignal | undefined, receiver: Receiver) => Promise<Outcome>
}

/** A global, since Vitest may load a module anew for a test, and not for the app. */
export function standInHolder(): { __graphqlStandIn?: StandIn } {
  return globalThis as object
}
