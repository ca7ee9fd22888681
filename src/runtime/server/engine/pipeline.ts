import type { Variables } from '../../shared/wire'
import type { Caller } from '../core/caller'
import { maskError } from '../core/errors'
import type { Operation } from '../core/operations'
import { toReply } from '../core/reply'
import type { Reply } from '../core/result'
import { isStream } from '../core/result'
import { execute } from '../plans/execute'
import type { Engine } from './engine'

/** The named routes, SSR and the server utils all come through here. `withTypes` adds `extensions.types`. */
export async function respond(engine: Engine, operation: Operation, variables: Variables, caller: Caller, withTypes = false): Promise<Reply> {
  const extensions = withTypes ? { types: operation.own?.types } : undefined
  try {
    if (engine.config.plugins?.length) return await (await engine.yoga()).respond(operation, variables, caller, extensions)
    const output = await execute(engine, operation, variables, caller)
    return isStream(output) ? { status: 200, stream: output } : toReply(output, extensions && JSON.stringify(extensions))
  }
  catch (error) {
    return failureReply(engine, error)
  }
}

export function failureReply({ options }: Pick<Engine, 'options'>, error: unknown): Reply {
  return toReply({ errors: [maskError(error, options)] })
}
