import type { ExecutionArgs, ExecutionResult, ValidationRule } from 'graphql'
import { specifiedRules } from 'graphql'
import { handleStreamOrSingleExecutionResult } from 'graphql-yoga'
import type { Variables } from '../../shared/wire'
import type { Context } from '../engine/caller'
import { CALLER } from '../engine/caller'
import type { Engine } from '../engine/engine'
import { maskError, RemoteError } from '../engine/errors'
import type { Operation } from '../engine/operations'
import { execute, report } from '../engine/pipeline'
import type { Result } from '../engine/result'
import { isStream } from '../engine/result'
import { createAdHocDocuments } from '../guards/documents'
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
        if (operation.type === 'subscription') exchange.operation = operation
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

// Yoga caches a verdict by the names of the rules, and this one keeps the app's own verdicts apart from a stranger's.
const ValidatedByTheBuild: ValidationRule = () => ({})

/** With plugins, Yoga executes the gateway's schema, since any plugin may guard its resolvers. Comes after them. */
export function useGateway(engine: Engine): OwnPlugin {
  const documents = createAdHocDocuments(engine)
  return {
    onParams({ context, paramsHandler, setParamsHandler }) {
      const run = (context as RunContext)[RUN] = { started: performance.now() }
      setParamsHandler((payload) => {
        const exchange = context[EXCHANGE]
        const admitted = admit(payload.params, payload.request.method, exchange, documents, engine)
        if (admitted.operation.type === 'subscription') exchange.operation = admitted.operation
        Object.assign(run, admitted)
        return paramsHandler(payload)
      })
    },
    onValidate({ context, validateFn, setValidationFn, addValidationRule }) {
      // The build has applied the standard rules to the app's operations, less `ignoreRules`. Those of plugins still hold.
      const isOwn = (context as RunContext)[RUN]?.operation?.own
      if (isOwn) addValidationRule(ValidatedByTheBuild)
      setValidationFn((schema, document, rules: ValidationRule[], ...rest) =>
        validateFn(schema, document, isOwn ? rules.filter(rule => !specifiedRules.includes(rule)) : rules, ...rest).map((error: unknown) => maskError(error, engine.options)))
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

/** Mends the stitcher's faults. Comes before the masking and the user's plugins, which then see each error by itself. */
export function useStitcher(): OwnPlugin {
  const settled = (args: ExecutionArgs): ExecutionArgs => ({ ...args, document: forStitcher(args.document, args.variableValues, args.operationName) })
  const restore: Parameters<typeof handleStreamOrSingleExecutionResult>[1] = ({ args, result, setResult }) => {
    setResult(restoreErrors(result as Result, args.contextValue as Context))
  }
  return {
    onContextBuilding: ({ extendContext }) => extendContext({ [STRAY_ERRORS]: [] } as object),
    onExecute({ executeFn, setExecuteFn }) {
      setExecuteFn(args => executeFn(settled(args)))
      return { onExecuteDone: payload => handleStreamOrSingleExecutionResult(payload, restore) }
    },
    onSubscribe({ subscribeFn, setSubscribeFn }) {
      setSubscribeFn(args => subscribeFn(settled(args)))
      return { onSubscribeResult: payload => handleStreamOrSingleExecutionResult(payload, restore) }
    },
  }
}

// Yoga rebuilds each `GraphQLError` from its nodes, and a remote's error has none.
function forYoga({ json, ...result }: Result): ExecutionResult {
  if (json) return Object.assign(result, { stringify: () => json })
  if (!result.errors?.some(error => error instanceof RemoteError)) return result
  const errors = result.errors.map(error => error instanceof RemoteError ? error.entry : error)
  return { ...result, errors, extensions: { http: { status: 200 }, ...result.extensions } } as unknown as ExecutionResult
}
