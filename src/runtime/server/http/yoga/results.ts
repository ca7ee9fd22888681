// From a result to Yoga's response.
import type { ExecutionResult } from 'graphql'
import type { Context } from '../../core/caller'
import { CALLER } from '../../core/caller'
import type { MaskOptions } from '../../core/errors'
import { logError, maskResult } from '../../core/errors'
import { RemoteError } from '../../core/remote-error'
import type { Result, ResultStream } from '../../core/result'
import { isStream, mapStream } from '../../core/result'
import type { Observer } from '../../pipeline/observers'
import type { OwnPlugin, ServerContext } from './exchange'
import { EXCHANGE, PROGRESS } from './exchange'

/** Tells the observer of an operation that got as far as Yoga's context. */
export function observeRun(
  observer: Observer | undefined,
  context: ServerContext,
  output: Result | ResultStream,
): void {
  const { operation, variables = {}, started } = context[PROGRESS]!
  if (!observer || !operation || !(CALLER in context)) return
  const run = { operation, variables, context: context as unknown as Context, caller: context[EXCHANGE].caller }
  observer(run, started, (output as Result).errors)
}

/** Comes after the user's plugins. */
export function useResults(observer: Observer | undefined, options: MaskOptions): OwnPlugin {
  return {
    onExecutionResult({ result, context, setResult }) {
      if (!result) return
      const output = result as Result | ResultStream
      const exchange = context[EXCHANGE]
      observeRun(observer, context, output)

      if (!isStream(output)) {
        exchange.hasErrors = !!output.errors
        const { extensions } = exchange
        setResult(forYoga(extensions ? { ...output, extensions: { ...output.extensions, ...extensions } } : output))
      }
      else if (context[PROGRESS]!.operation?.type !== 'subscription') {
        exchange.isInParts = true
        // Yoga masks the errors of the first part only.
        const parts = mapStream(output, part => maskResult(part, options))
        exchange.caller.onLeave(() => parts.return!().catch(error => logError('A stream failed to close:', error)))
        setResult(parts as never)
      }
    },

    // A subscription goes to the route, which adds heartbeats and bounds the buffer.
    onResultProcess({ result, request, serverContext, setResultProcessor }) {
      const exchange = serverContext[EXCHANGE]
      if (!isStream(result) || exchange.isInParts) return
      const takesEvents = /text\/event-stream|\*\/\*/.test(request.headers.get('accept') ?? '*/*')

      setResultProcessor(async (_, { Response }) => {
        if (takesEvents) {
          exchange.stream = result
          return new Response(null)
        }
        await result.return?.()
        const message = 'A subscription needs `Accept: text/event-stream`.'
        return Response.json({ errors: [{ message, extensions: { code: 'BAD_REQUEST' } }] }, { status: 406 })
      }, 'text/event-stream')
    },
  }
}

/** Comes before the user's plugins. */
export function useResponseNote(): OwnPlugin {
  return {
    onResponse({ response, serverContext }) {
      serverContext[EXCHANGE].response = response
    },
  }
}

function forYoga({ json, ...result }: Result): ExecutionResult {
  if (json) return Object.assign(result, { stringify: () => json.replace(/[\r\n]/g, '') })
  if (!result.errors?.some(error => error instanceof RemoteError)) return result
  // Yoga rebuilds each `GraphQLError` from its nodes, and a remote's error has none.
  const errors = result.errors.map(error => error instanceof RemoteError ? error.entry : error)
  const extensions = { http: { status: 200 }, ...result.extensions }
  return { ...result, errors, extensions } as unknown as ExecutionResult
}
