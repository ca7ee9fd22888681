import type { DocumentNode, GraphQLFieldResolver, GraphQLSchema } from 'graphql'
import { defaultFieldResolver, execute, subscribe } from 'graphql'
import { isRecord } from '../../shared/records'
import type { Variables } from '../../shared/wire'
import type { Context } from '../core/caller'
import type { Definition } from '../core/definition'
import { logError } from '../core/errors'
import type { MaybePromise, Result, ResultStream, Runner } from '../core/result'
import { byConditions, operationOf } from '../core/selection'
import { coerceVariables } from '../core/variables'
import type { Compiled } from './compile'
import type { Delegated } from './guards'
import { isPlainValue } from './guards'

interface Compilation {
  /** How many fields may be compiled, over all variants. */
  budget?: number
  loadCompiler?: Definition['loadCompiler']
  delegated?: Delegated
}

/** One combination of `@skip` and `@include`. */
interface Variant {
  conditions: Variables
  compiled?: Compiled
  /** Ordinary runs until the next compilation. */
  countdown: number
  surprises: number
}

/**
 * Runs an operation on a local schema. A query is compiled once it repeats. Its ordinary runs also show which
 * fields are methods or promises, which graphql-jit would read as plain values.
 */
export function prepareLocal(schema: GraphQLSchema, document: DocumentNode, { budget = 0, loadCompiler, delegated }: Compilation): Runner {
  const operation = operationOf(document)
  if (operation.operation === 'subscription') {
    return (variableValues, contextValue) => subscribe({ schema, document, variableValues, contextValue }) as Promise<Result | ResultStream>
  }
  // graphql-jit goes on with a mutation after a non-null field has failed, and a mutation cannot be run again.
  if (operation.operation === 'mutation' || !loadCompiler) return (variableValues, contextValue) => execute({ schema, document, variableValues, contextValue })

  const dynamic = new Set<string>()
  const fieldResolver: GraphQLFieldResolver<unknown, Context> = (parent, args, context, info) => {
    const value = isRecord(parent) ? parent[info.fieldName] : undefined
    if (!isPlainValue(value)) dynamic.add(`${info.parentType.name}.${info.fieldName}`)
    // A getter must run only once.
    return isRecord(parent) && typeof value !== 'function' ? value : defaultFieldResolver(parent, args, context, info)
  }
  const ordinary = (variableValues: Variables, contextValue: Context): MaybePromise<Result> => execute({ schema, document, variableValues, contextValue, fieldResolver })

  async function compile(variant: Variant): Promise<void> {
    const { compileVariant } = await loadCompiler!()
    const { compiled, size } = compileVariant(schema, document, variant.conditions, budget, {
      // After a surprise, no field is taken for plain data any more.
      isDynamic: coordinate => variant.surprises > 0 || dynamic.has(coordinate),
      delegated,
    })
    variant.compiled = compiled
    budget -= size
  }

  const variantFor = byConditions(document, (conditions): Variant => ({ conditions, countdown: 2, surprises: 0 }))
  return (variables, context) => {
    const { coerced, errors } = coerceVariables(schema, operation.variableDefinitions, variables)
    if (errors) return { errors }

    const variant = variantFor(coerced)
    const compiled = variant?.compiled
    if (!compiled) {
      const result = ordinary(variables, context)
      if (variant && !--variant.countdown) Promise.allSettled([result]).then(() => compile(variant)).catch(error => logError('A query could not be compiled:', error))
      return result
    }

    return compiled(coerced, context, () => {
      if (variant.compiled === compiled) Object.assign(variant, { compiled: undefined, countdown: 10 ** ++variant.surprises })
      return ordinary(variables, context)
    })
  }
}
