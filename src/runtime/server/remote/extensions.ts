// `forwardExtensions`: what a remote says beside its data reaches the caller, under `extensions.remotes.<name>`.
import type { Context } from '../core/caller'
import { isStream } from '../core/result'
import type { Step } from '../core/steps'

export type Extensions = Record<string, unknown>

const RECEIVED = Symbol('extensions of remotes')

/** An operation may call a remote several times. A later reply's keys replace those of an earlier one. */
export function noteExtensions(context: Context, remote: string, extensions: Extensions): void {
  const received = context[RECEIVED] as Map<string, Extensions> | undefined
  received?.set(remote, { ...received.get(remote), ...extensions })
}

/** Comes before the response cache, which must not store them: they tell of one call. */
export const forwardExtensions: Step = async (run, next) => {
  if (run.operation.type === 'subscription') return next(run)
  const received = new Map<string, Extensions>()
  run.context[RECEIVED] = received

  const output = await next(run)
  if (isStream(output) || !received.size) return output
  const { json, ...result } = output
  const data = json && !result.data ? JSON.parse(json).data : result.data
  return { ...result, data, extensions: { ...result.extensions, remotes: Object.fromEntries(received) } }
}
