import type { Outcome } from '../../shared/error'
import { GraphQLRequestError, networkFailure } from '../../shared/error'
import { clone } from '../cache/key'
import type { Middleware } from '../composables/query-types'
import type { Parts } from './parts'
import { parts } from './parts'

const passingOn = new WeakSet<Middleware>()

/** Marks middleware that leaves the result as it is. The reply to a fetch in the background may go round it. */
export function passesResultOn(wrapper: Middleware): Middleware {
  passingOn.add(wrapper)
  return wrapper
}

export const middleware: Parts['middleware'] = async (wrappers, load, signal) => {
  const waits = wrappers.some(wrapper => !passingOn.has(wrapper))
  let loaded: Outcome = {}
  let loadCount = 0

  async function runFrom(index: number): Promise<unknown> {
    const wrap = wrappers[index]
    if (wrap) return wrap(() => runFrom(index + 1), { signal })
    // Middleware that calls `next` again wants another request.
    const isRepeated = loadCount++ > 0
    loaded = await load(isRepeated ? { force: true } : { waits })
    if (hasFailed(loaded)) throw loaded.error
    return clone(loaded.data)
  }

  try {
    const data = await runFrom(0)
    return { data, error: loaded.error, extensions: loaded.extensions }
  }
  catch (failure) {
    if (failure === loaded.error) return loaded
    return failure instanceof GraphQLRequestError ? { error: failure } : networkFailure(failure)
  }
}

/** After a network failure, any data is from an earlier reply. */
function hasFailed({ data, error }: Outcome): boolean {
  return !data || error?.kind === 'network'
}

parts.middleware = middleware
