import type { GraphQLError } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Caller } from '../core/caller'
import { refusal } from '../core/errors'
import type { Operation } from '../core/operations'
import type { MaskOptions } from '../core/errors'
import { failureReply, toReply } from '../core/reply'
import type { Reply } from '../core/result'
import { isStream } from '../core/result'
import { NO_SCHEMA } from '../gateway/definition'
import type { Pipeline } from '../pipeline/pipeline'

export interface ReplyOptions {
  /** Adds `extensions.types`, for the composables. */
  withTypes?: boolean
  /** Whether the reply is sent as it is, so that a plugin may compress it, or answer that it has not changed. */
  isFinal?: boolean
}

/** Answers an operation that the server knows. The named routes, SSR and the server utils all come through here. */
export type Respond = (
  operation: Operation,
  variables: Variables,
  caller: Caller,
  options: ReplyOptions,
) => Promise<Reply>

/** For an app with no plugins, which needs no Yoga for this. */
export function respondDirectly(run: Pipeline['run'], options: MaskOptions): Respond {
  return async (operation, variables, caller, { withTypes }) => {
    const output = await run(operation, variables, caller)
    if (isStream(output)) return { status: 200, stream: output }
    try {
      return toReply(output, withTypes ? { types: operation.own!.types } : undefined)
    }
    catch (error) {
      // A scalar may have let through what JSON cannot hold.
      return failureReply(error, options)
    }
  }
}

export function unknownOperation(name: string): GraphQLError {
  const advice = 'If this page has been open since an earlier deployment, reload it.'
  return refusal('OPERATION_NOT_FOUND', `There is no operation "${name.slice(0, 100)}". ${advice}`, { status: 404 })
}

export function noSchema(): GraphQLError {
  return refusal('NO_SCHEMA', NO_SCHEMA, { status: 503 })
}
