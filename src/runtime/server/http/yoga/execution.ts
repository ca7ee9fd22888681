// Puts the pipeline in the place of Yoga's executor, so that plugins wrap it.
import type { DocumentNode, ExecutionArgs, Source } from 'graphql'
import { getOperationAST } from 'graphql'
import type { Context } from '../../core/caller'
import { memoizeByIdentity } from '../../core/memoize'
import type { Operation } from '../../core/operations'
import type { MaybePromise, Result, ResultStream } from '../../core/result'
import { isPromise, isStream } from '../../core/result'
import type { ExecutionSettings, Next } from '../../core/steps'
import type { AdHocDocuments } from '../../pipeline/limits/documents'
import type { Exchange, OwnPlugin, Progress, ServerContext } from './exchange'
import { EXCHANGE, isInParts, PROGRESS } from './exchange'

type Output = Result | ResultStream
type YogaArgs = ExecutionArgs & Pick<ExecutionSettings, 'signal' | 'schemaCoordinateInErrors'>
type YogaExecute = (args: YogaArgs) => MaybePromise<Output>

/** Comes before the user's plugins, and so runs inside them. */
export function usePipeline(execute: Next, documents: AdHocDocuments): OwnPlugin {
  const around = (executeInYoga: YogaExecute): YogaExecute => (args) => {
    const context = args.contextValue as Context & ServerContext
    const exchange = context[EXCHANGE]
    const operation = operationOf(args, context[PROGRESS]!)
    // A plugin has left nothing to run, and Yoga says so.
    if (!operation) return executeInYoga(args)

    const { schema, rootValue, fieldResolver, typeResolver, subscribeFieldResolver, signal } = args
    const settings: ExecutionSettings = {
      rootValue,
      fieldResolver,
      typeResolver,
      subscribeFieldResolver,
      signal,
      schemaCoordinateInErrors: args.schemaCoordinateInErrors,
      infoExtras: yogaInfoOf(signal, exchange),
      executeInParts: isInParts(exchange, operation) ? own => executeInYoga({ ...args, ...own }) : undefined,
    }
    const variables = args.variableValues ?? {}
    const output = execute({ operation, variables, context, caller: exchange.caller, schema, settings })
    return isPromise(output) ? output.then(withoutJSON) : withoutJSON(output)
  }

  return {
    onParse({ context, setParseFn }) {
      const { operation } = context[PROGRESS]!
      setParseFn((source: string | Source) => {
        const text = typeof source === 'string' ? source : source.body
        if (text === operation?.text) return operation.document
        return documents.admit(text, context.params.operationName || undefined).document
      })
    },
    onExecute: ({ executeFn, setExecuteFn }) => setExecuteFn(around(executeFn)),
    onSubscribe: ({ subscribeFn, setSubscribeFn }) => setSubscribeFn(around(subscribeFn)),
  }
}

/** By document, admitted operation and name. */
const rewritesOf = memoizeByIdentity((_: DocumentNode) =>
  memoizeByIdentity((_: Operation) => new Map<string, Operation>()))

/** The admitted operation, as plugins have left it. Roles then judge the document that really runs. */
function operationOf({ document: given, operationName }: ExecutionArgs, progress: Progress): Operation | undefined {
  const admitted = progress.operation!
  // Some plugins make a copy for each request, and change nothing. Plans and compiled code go by identity.
  const document = [admitted.document, progress.parsed].find(known => isSameNode(known, given)) ?? given
  if (document === admitted.document && (operationName || admitted.name) === admitted.name) return admitted
  const node = getOperationAST(document, operationName)
  if (!node) return

  const name = node.name?.value
  const known = rewritesOf(document)(admitted)
  const key = name ?? ''
  if (!known.has(key)) {
    // What was changed after parsing may be for this caller alone, and must not be cached under the operation's name.
    const own = document === progress.parsed && name === admitted.name ? admitted.own : undefined
    known.set(key, { name, type: node.operation, text: admitted.text, document, own, isRewritten: true })
  }
  return known.get(key)
}

function isSameNode(a: unknown, b: unknown): boolean {
  if (a === b) return true
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object') return false
  const keys = new Set([...Object.keys(a), ...Object.keys(b)])
  keys.delete('loc')
  keys.delete('tokenCount')
  return [...keys].every(key => isSameNode(Reflect.get(a, key), Reflect.get(b, key)))
}

/** What Yoga's executor has in `info` besides. */
function yogaInfoOf(signal: AbortSignal | undefined, { caller }: Exchange): object {
  const track = (values: unknown[]): void => caller.waitUntil(Promise.allSettled(values))
  return {
    signal,
    getAbortSignal: () => signal,
    getAsyncHelpers: () => ({ promiseAll: (values: unknown[]) => Promise.all(values), track }),
  }
}

/** Plugins read the data, and may change it. */
function withoutJSON(output: Output): Output {
  if (isStream(output) || !output.json) return output
  return output.data ? { data: output.data } : JSON.parse(output.json)
}
