// The call of `runGraphQL` that the server is working for.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { RunGraphQLOptions } from '../run/types'

export interface CurrentRun extends RunGraphQLOptions {
  /** What must reject the call, though the gateway turns it into an error of a field. */
  problems: Set<string>
}

export const current = new AsyncLocalStorage<CurrentRun>()

type CreateContext = (event: never) => unknown

/** Modules make their part of the context from the result, and so see the given user. */
export function withGivenContext(createOwn: CreateContext): CreateContext {
  return async (event) => {
    const given = current.getStore()?.context
    return typeof given === 'function' ? given(event) : { ...await createOwn(event) as object, ...given }
  }
}
