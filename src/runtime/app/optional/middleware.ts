import type { Outcome } from '../../shared/error'
import { GraphQLRequestError, networkFailure } from '../../shared/error'
import { clone } from '../cache/key'
import type { Parts } from './parts'
import { parts } from './parts'

export const middleware: Parts['middleware'] = async (wrappers, load, signal) => {
  let loaded: Outcome = {}

  async function runFrom(index: number): Promise<unknown> {
    const wrap = wrappers[index]
    if (wrap) return wrap(() => runFrom(index + 1), { signal })
    loaded = await load()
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
