import type { Lookup } from './call'

/** A part of a call, and what follows from its answers. */
export interface Task {
  lookups: Lookup[]
  finish: () => void
}
