import type { ASTNode, DocumentNode, FieldNode, GraphQLError, GraphQLSchema } from 'graphql'
import { GraphQLScalarType, Kind, locatedError } from 'graphql'
import { compileQuery, isCompiledQuery } from 'graphql-jit'
import type { Variables } from '../../shared/wire'
import type { Context } from '../core/caller'
import type { MaybePromise, Result } from '../core/result'
import { isPromise, once } from '../core/result'
import { fragmentsOf, operationOf, specialize } from '../core/selection'
import type { Hints, Loan, Root } from './guards'
import { ESCAPE, guardsFor, isPlainValue } from './guards'
import { surveyQuery } from './survey'

/** Takes coerced variables. Answers with `onSurprise()` when it meets what only graphql-js gets right. */
export type Compiled = (variables: Variables, context: Context, onSurprise: () => MaybePromise<Result>) => MaybePromise<Result>

// graphql-js has coerced the variables. graphql-jit would miss defaults, `@oneOf` and recursive inputs.
const Coerced = new GraphQLScalarType({ name: '__Coerced' })
const COERCED_TYPE = { kind: Kind.NAMED_TYPE, name: { kind: Kind.NAME, value: Coerced.name } } as const

const canCompile = once(() => {
  try {
    return !!new Function('')
  }
  catch {
    return false
  }
})

/** Compiles a query for one combination of its conditions, unless graphql-jit cannot or would get it wrong. */
export function compileVariant(schema: GraphQLSchema, whole: DocumentNode, conditions: Variables, budget: number, hints: Hints): { compiled?: Compiled, size: number } {
  // graphql-jit drops fields under `@skip` and `@include`, and writes on the nodes that it is given.
  const document = specialize(whole, conditions)
  const operation = operationOf(document)
  const survey = canCompile() && surveyQuery(schema, operation.selectionSet, fragmentsOf(document), budget)
  if (!survey) return { size: 0 }

  const loans: Loan[] = [
    ...guardsFor(schema, survey, hints),
    [schema.getTypeMap(), Coerced.name, Coerced],
    [operation, 'variableDefinitions', operation.variableDefinitions?.map(({ kind, variable }) => ({ kind, variable, type: COERCED_TYPE }))],
  ]
  const customSerializers = Object.fromEntries([...survey.scalars].map(type =>
    [type.name, (value: unknown) => isPlainValue(value) ? type.serialize(value) ?? undefined : undefined]))
  const query = withLoans(loans, () => compileQuery(schema, document, undefined, { customSerializers, disablingCapturingStackErrors: true }))
  if (!isCompiledQuery(query)) return { size: 0 }

  const nodes = new Map([...survey.nodes].map(node => [`${node.loc?.startToken.line}:${node.loc?.startToken.column}`, node]))
  const compiled: Compiled = (variables, context, onSurprise) => {
    const finish = (result: Result): MaybePromise<Result> => result.errors ? restoreErrors(result, nodes) ?? onSurprise() : result
    const root: Root = { [ESCAPE]: undefined }
    let running: MaybePromise<Result>
    try {
      running = query.query(root, context, variables)
    }
    catch {
      return onSurprise()
    }
    if (!isPromise(running)) return finish(running)
    return new Promise<Result | void>((resolve, reject) => { // eslint-disable-line @typescript-eslint/no-invalid-void-type
      root[ESCAPE] = resolve
      running.then(resolve, reject)
    }).then(result => result ? finish(result) : onSurprise())
  }
  return { compiled, size: survey.size }
}

// Compiling is synchronous and keeps what it reads. A copy of the schema would not do: plugins know types by identity.
function withLoans<Value>(loans: Loan[], work: () => Value): Value {
  const before = loans.map(([owner, key]) => Object.getOwnPropertyDescriptor(owner, key))
  try {
    for (const [owner, key, value] of loans) Reflect.set(owner, key, value)
    return work()
  }
  finally {
    loans.forEach(([owner, key], index) => before[index] ? Object.defineProperty(owner, key, before[index]) : Reflect.deleteProperty(owner, key))
  }
}

/** Gives errors the form that graphql-js gives them. Any that graphql-jit raised itself, but for a null, is a surprise. */
function restoreErrors({ data, errors }: Result, nodes: Map<string, FieldNode>): Result | undefined {
  const restored: GraphQLError[] = []
  for (const { message, originalError, locations = [], path } of errors!) {
    const isNull = !originalError && message.startsWith('Cannot return null')
    if (!originalError && !isNull) return
    const fields = locations.flatMap(({ line, column }): ASTNode[] | FieldNode => nodes.get(`${line}:${column}`) ?? [])
    restored.push(locatedError(originalError ?? new Error(message.replace(/\((\w+),[\w,]+\)/, '$1')), fields, path))
  }
  return { data, errors: restored }
}
