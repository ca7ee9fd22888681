// From parameters to an operation that the options admit.
import type { DocumentNode, ExecutionResult, GraphQLSchema, ValidationRule } from 'graphql'
import { GraphQLError, print, specifiedRules } from 'graphql'
import type { GraphQLParams } from 'graphql-yoga'
import { badRequest, maskError, mutationNeedsPost, refusal } from '../../core/errors'
import { memoizeByIdentity } from '../../core/memoize'
import type { ServerOptions } from '../../core/options'
import type { MaybePromise } from '../../core/result'
import type { AdHocDocuments } from '../../pipeline/limits/documents'
import { checkVariables } from '../../pipeline/limits/variables'
import type { Pipeline } from '../../pipeline/pipeline'
import type { OwnPlugin, ServerContext } from './exchange'
import { EXCHANGE, isInParts, PROGRESS } from './exchange'
import type { Params } from './params'

export interface AdmissionParts {
  documents: AdHocDocuments
  options: ServerOptions
  hasRoles: boolean
  /** Only with no plugins. Yoga then speaks HTTP, and leaves the rest to the pipeline wherever it can. */
  bypass?: { run: Pipeline['run'], schema: () => MaybePromise<GraphQLSchema> }
}

// Yoga caches a verdict by the names of the rules, and this one keeps the verdicts of the two kinds apart.
const ValidatedElsewhere: ValidationRule = () => ({})

const printOnce = memoizeByIdentity((document: DocumentNode) => print(document))

/** Comes after the user's plugins, which may have supplied the document. */
export function useAdmission({ documents, options, hasRoles, bypass }: AdmissionParts): OwnPlugin {
  let loadedSchema: GraphQLSchema | undefined

  function admit({ query, operationName, variables }: GraphQLParams, method: string, context: ServerContext): void {
    const exchange = context[EXCHANGE]
    if (exchange.operation && exchange.operation.text === query) {
      Object.assign(context[PROGRESS]!, { operation: exchange.operation, variables: variables ?? {} })
      return
    }
    if (typeof (operationName ?? '') !== 'string') throw badRequest('`operationName` must be a string.')

    const operation = documents.admit(query!, operationName || undefined)
    if (operation.type === 'mutation' && method !== 'POST') throw mutationNeedsPost()
    if (operation.type === 'subscription' && exchange.isBatch) {
      throw badRequest('A subscription cannot be part of a batch.')
    }
    Object.assign(context[PROGRESS]!, { operation, variables: checkVariables(variables, options.limits) })
  }

  return {
    onParams({ params, paramsHandler, setParamsHandler }) {
      if ((params as Params | null)?.documentId != null) {
        throw refusal('OPERATION_NOT_FOUND', 'No operation has this `documentId`.', { status: 404 })
      }
      setParamsHandler(async (payload) => {
        const { request, context } = payload
        const exchange = context[EXCHANGE]
        if (exchange.result) return exchange.result as ExecutionResult
        try {
          admit(payload.params, request.method, context)
        }
        catch (error) {
          // The text may only stand for a document that a plugin holds.
          if (bypass || !isSyntaxError(error)) throw error
        }
        if (!bypass) return paramsHandler(payload)

        const { operation, variables } = context[PROGRESS]!
        const errors = await documents.validate(operation!)
        if (errors.length) return { errors }
        if (!isInParts(exchange, operation!)) {
          return await bypass.run(operation!, variables!, exchange.caller) as ExecutionResult
        }
        loadedSchema = await bypass.schema()
        return paramsHandler(payload)
      })
    },
    onEnveloped({ setSchema }) {
      if (loadedSchema) setSchema(loadedSchema)
    },
    onParse: () => ({ result, context }) => {
      if (!result || result instanceof Error) return
      const progress = context[PROGRESS]!
      progress.parsed = result
      if (!progress.operation) admit({ ...context.params, query: printOnce(result) }, context.request.method, context)
    },
    onValidate({ context, validateFn, setValidationFn, addValidationRule }) {
      // The build applies the standard rules to the app's operations, and roles to all. Those of plugins still hold.
      const skipsStandard = hasRoles || !!bypass || context[PROGRESS]?.operation?.own
      if (skipsStandard) addValidationRule(ValidatedElsewhere)
      setValidationFn((schema, document, rules: ValidationRule[], ...rest) => {
        const applied = skipsStandard ? rules.filter(rule => !specifiedRules.includes(rule)) : rules
        return validateFn(schema, document, applied, ...rest).map((error: unknown) => maskError(error, options))
      })
    },
  }
}

function isSyntaxError(error: unknown): boolean {
  return error instanceof GraphQLError && error.extensions.code === 'GRAPHQL_PARSE_FAILED'
}
