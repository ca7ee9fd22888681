import type { ExecutionArgs, ExecutionResult, ValidationRule } from 'graphql'
import { specifiedRules } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Context } from '../core/caller'
import { CALLER } from '../core/caller'
import { maskError, RemoteError } from '../core/errors'
import type { Operation } from '../core/operations'
import type { Result, ResultStream } from '../core/result'
import { isStream, mapOutput } from '../core/result'
import type { Engine } from '../engine/engine'
import { createAdHocDocuments } from '../guards/documents'
import { execute, perform, report } from '../plans/execute'
import { forStitcher, restoreErrors, STRAY_ERRORS } from '../plans/stitched'
import type { OwnPlugin } from './admission'
import { admit } from './admission'
import { EXCHANGE } from './exchange'

/** With no plugins of the user's, Yoga speaks HTTP and the plans do the rest. */
export function usePlans(engine: Engine): OwnPlugin {
  const documents = createAdHocDocuments(engine)
  return {
    onParams({ setParamsHandler }) {
      setParamsHandler(async ({ params, request, context }) => {
        const exchange = context[EXCHANGE]
        const { operation, variables } = admit(params, request.method, exchange, documents, engine)
        const errors = await documents.validate(operation)
        const output = errors.length ? { errors } : await execute(engine, operation, variables, exchange.caller)
        return isStream(output) ? output : forYoga(output)
      })
    },
  }
}

const RUN = Symbol('run')

interface RunContext {
  [RUN]?: { operation?: Operation, variables?: Variables, started: number }
}

// Yoga caches a verdict by the names of the rules, and this one keeps the verdicts of the two kinds apart.
const ValidatedElsewhere: ValidationRule = () => ({})

/** With plugins, Yoga executes the gateway's schema, since any plugin may guard its resolvers. Comes after them. */
export function useGateway(engine: Engine): OwnPlugin {
  const documents = createAdHocDocuments(engine)
  return {
    onParams({ context, paramsHandler, setParamsHandler }) {
      const run = (context as RunContext)[RUN] = { started: performance.now() }
      setParamsHandler((payload) => {
        Object.assign(run, admit(payload.params, payload.request.method, context[EXCHANGE], documents, engine))
        return paramsHandler(payload)
      })
    },
    onValidate({ context, validateFn, setValidationFn, addValidationRule }) {
      // The build applies the standard rules to the app's operations, and a role's view to all. Those of plugins still hold.
      const skipsStandard = engine.views || (context as RunContext)[RUN]?.operation?.own
      if (skipsStandard) addValidationRule(ValidatedElsewhere)
      setValidationFn((schema, document, rules: ValidationRule[], ...rest) =>
        validateFn(schema, document, skipsStandard ? rules.filter(rule => !specifiedRules.includes(rule)) : rules, ...rest).map((error: unknown) => maskError(error, engine.options)))
    },
    async onExecutionResult({ result, context, setResult }) {
      if (!result) return
      const { caller } = context[EXCHANGE]
      const { operation, variables = {}, started } = (context as RunContext)[RUN]!
      if (engine.config.onOperation && operation && CALLER in context) {
        report(engine, caller, { operation, variables, started, context: context as unknown as Context, errors: (result as Result).errors })
      }
      if (!isStream(result)) setResult(forYoga(result as Result))
    },
  }
}

/** Puts the engine's steps, and its mending of the stitcher, right around execution. Comes before the user's plugins, and so runs inside them. */
export function useSteps(engine: Engine): OwnPlugin {
  const around = (executor: (args: ExecutionArgs) => unknown) => async (args: ExecutionArgs): Promise<unknown> => {
    const context = Object.assign(args.contextValue as Context & RunContext, { [STRAY_ERRORS]: [] })
    const admitted = context[RUN]!.operation!
    // A plugin that rewrites the document must not get it past a role's view.
    const operation = engine.views && args.document.loc?.source.body !== admitted.text ? { ...admitted, own: undefined, document: args.document } : admitted
    const run = { operation, context, variables: args.variableValues ?? {}, caller: context[CALLER]!, schema: args.schema }

    const output = await perform(engine.steps, run, async ({ schema }) => {
      const result = await executor({ ...args, schema: schema!, document: forStitcher(args.document, args.variableValues, args.operationName) })
      return mapOutput(result as Result | ResultStream, each => restoreErrors(each, context))
    })
    return !isStream(output) && output.json ? JSON.parse(output.json) : output
  }
  return {
    onExecute: ({ executeFn, setExecuteFn }) => setExecuteFn(around(executeFn)),
    onSubscribe: ({ subscribeFn, setSubscribeFn }) => setSubscribeFn(around(subscribeFn)),
  }
}

// Yoga rebuilds each `GraphQLError` from its nodes, and a remote's error has none.
function forYoga({ json, ...result }: Result): ExecutionResult {
  if (json) return Object.assign(result, { stringify: () => json.replace(/[\r\n]/g, '') })
  if (!result.errors?.some(error => error instanceof RemoteError)) return result
  const errors = result.errors.map(error => error instanceof RemoteError ? error.entry : error)
  return { ...result, errors, extensions: { http: { status: 200 }, ...result.extensions } } as unknown as ExecutionResult
}
