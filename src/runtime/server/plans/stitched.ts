import type { ASTNode, DocumentNode, GraphQLSchema } from 'graphql'
import { execute, getOperationAST, GraphQLError, Kind, locatedError, parse, subscribe, visit } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Context } from '../core/caller'
import type { Result, ResultStream, Runner } from '../core/result'
import { mapOutput } from '../core/result'
import { conditionsOf, fragmentsOf, isolate, operationOf, specialize } from '../core/selection'

/** The key of a list in an operation's context: the errors of sources that belong to no field. */
export const STRAY_ERRORS = Symbol('stray errors')

export function prepareStitched(document: DocumentNode, schema: () => Promise<GraphQLSchema>): Runner {
  const run = operationOf(document).operation === 'subscription' ? subscribe : execute
  return async (variableValues, context) => {
    // The stitcher also batches by context, so each operation gets its own.
    // One with loaders already is, and a subscription renews them in place.
    const contextValue = Object.assign(context.loaders ? context : { ...context }, { [STRAY_ERRORS]: [] })
    const output = await run({ schema: await schema(), document: forStitcher(document, variableValues), variableValues, contextValue })
    return mapOutput(output as Result | ResultStream, result => restoreErrors(result, contextValue))
  }
}

const NOTHING = operationOf(parse('{ _nothing: __typename @skip(if: true) }', { noLocation: true })).selectionSet.selections

/** The stitcher drops a selection that holds no field of its own once it has pruned it, and the field above with it. */
function pad(document: DocumentNode): DocumentNode {
  return visit(document, {
    SelectionSet: {
      leave(set, _, parent) {
        const isAtRisk = (parent as ASTNode).kind === Kind.FIELD ? !set.selections.some(({ kind }) => kind === Kind.FIELD) : !set.selections.length
        return isAtRisk ? { ...set, selections: [...set.selections, ...NOTHING] } : undefined
      },
    },
  })
}

const unconditional = new WeakMap<DocumentNode, DocumentNode | undefined>()

/** Settles `@skip` and `@include`. Of two equal fields, the stitcher keeps one, even if that one is skipped. */
export function forStitcher(whole: DocumentNode, variables: Variables | null | undefined, operationName?: string | null): DocumentNode {
  if (!unconditional.has(whole)) unconditional.set(whole, conditionsOf(whole) ? undefined : pad(whole))
  const operation = getOperationAST(whole, operationName)
  if (!operation || unconditional.get(whole)) return unconditional.get(whole) ?? whole

  const document = isolate(operation, fragmentsOf(whole))
  const defaults = new Map(operation.variableDefinitions?.map(({ variable, defaultValue }) => [variable.name.value, defaultValue?.kind === Kind.BOOLEAN ? defaultValue.value : undefined]))
  const values = [...conditionsOf(document) ?? []].map(name => [name, variables?.[name] === undefined ? defaults.get(name) : variables[name]] as const)
  return values.every(([, value]) => typeof value === 'boolean') ? pad(specialize(document, Object.fromEntries(values))) : whole
}

/** Gives back the errors that the stitcher drops, and takes apart those that it joins. */
export function restoreErrors(result: Result, context: Context): Result {
  const strays = (context[STRAY_ERRORS] as GraphQLError[] | undefined)?.splice(0) ?? []
  const errors = [...result.errors?.flatMap(separate) ?? [], ...strays]
  return errors.length ? { ...result, errors } : result
}

function separate(error: GraphQLError): GraphQLError[] {
  const { originalError, nodes, path } = error
  const joined: unknown[] = originalError instanceof AggregateError ? originalError.errors : []
  return joined.length && joined.every(inner => inner instanceof GraphQLError)
    ? joined.flatMap(inner => separate(locatedError(inner, nodes, path)))
    : [error]
}
