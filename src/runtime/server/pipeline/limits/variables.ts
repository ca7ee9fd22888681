import { isRecord } from '../../../shared/records'
import type { Variables } from '../../../shared/wire'
import type { Limits } from '../../core/options'
import { badRequest, pastLimit } from '../../core/errors'

export function parseJSON(text: string, what: string): unknown {
  try {
    return JSON.parse(text)
  }
  catch {
    throw badRequest(`${what} is not valid JSON.`)
  }
}

/** A stranger's variables, once they are known to be an object of bounded depth. */
export function checkVariables(variables: unknown, limits: Limits): Variables {
  if (variables == null) return {}
  if (!isRecord(variables)) throw badRequest('`variables` must be an object.')
  if (isDeeper(variables, limits.depth + 1)) throw pastLimit('The variables are nested too deeply', 'depth', limits)
  return variables
}

function isDeeper(value: unknown, room: number): boolean {
  const isContainer = !!value && typeof value === 'object' && !(value instanceof Blob)
  if (!isContainer) return false
  if (!room) return true
  return Object.values(value).some(item => isDeeper(item, room - 1))
}
