// graphql-jit is fast because it assumes plain, synchronous data. These guards make it agree with graphql-js
// where that is cheap, and elsewhere make it fail in a way that has the query run again by graphql-js.
import type { GraphQLFieldResolver, GraphQLSchema, GraphQLTypeResolver } from 'graphql'
import { defaultFieldResolver, defaultTypeResolver, getArgumentValues, getNullableType, isListType, isSpecifiedScalarType, Kind, locatedError } from 'graphql'
import { isPromise } from '../core/result'
import type { Field, Survey } from './survey'

export const ESCAPE = Symbol('escape')

/** The root value of a compiled run. */
export interface Root {
  /** Ends a run whose generated code has thrown, which graphql-jit would leave waiting for ever. */
  [ESCAPE]?: () => void
}

/** A property that has another value while graphql-jit reads the schema. */
export type Loan = [owner: object, key: string, value: unknown]

type Resolver = GraphQLFieldResolver<unknown, unknown>

/** In a stitched schema, `resolver` is the default one, and differs from graphql-js's only for values that pass `test`. */
export interface Delegated {
  resolver: unknown
  test: (value: unknown) => boolean
}

export interface Hints {
  /** Whether a field with no resolver may be a method or a promise. */
  isDynamic: (coordinate: string) => boolean
  delegated?: Delegated
}

export function isPlainValue(value: unknown): boolean {
  return typeof value !== 'function' && !isPromise(value)
}

export function guardsFor(schema: GraphQLSchema, { fields, objects, abstracts, nodes }: Survey, { isDynamic, delegated }: Hints): Loan[] {
  const isPlain = delegated ? (value: unknown) => isPlainValue(value) && !delegated.test(value) : isPlainValue
  const nested = new Set([...nodes].filter(node => node.arguments?.some(({ value }) => value.kind === Kind.LIST || value.kind === Kind.OBJECT)).map(node => node.name.value))
  const isList = (field: Field): boolean => isListType(getNullableType(field.type))
  const isSimple = (field: Field): boolean => !nested.has(field.name) && field.args.every(({ type }) => isSpecifiedScalarType(getNullableType(type) as never))

  return [
    ...[...fields].map(([field, coordinate]): Loan => {
      if ((!field.resolve || field.resolve === delegated?.resolver) && !isDynamic(coordinate) && !isList(field)) return [field, 'resolve', undefined]
      const resolve = field.resolve ?? defaultFieldResolver
      return [field, 'resolve', guardResolver(isSimple(field) ? resolve : withArguments(field, resolve), isList(field))]
    }),
    ...[...objects].map((type): Loan => [type, 'isTypeOf', guardIsTypeOf(isPlain, type.isTypeOf as ((value: unknown) => unknown) | undefined)]),
    ...[...abstracts].map((type): Loan => {
      const resolveType = type.resolveType ?? defaultTypeResolver
      const guarded: GraphQLTypeResolver<unknown, unknown> = (value, context, info) => {
        const name = isPlainValue(value) ? resolveType(value, context, info, schema.getType(type.name) as typeof type) : undefined
        return typeof name === 'string' ? name : ignore(name)
      }
      return [type, 'resolveType', guarded]
    }),
  ]
}

function guardIsTypeOf(isPlain: (value: unknown) => boolean, isTypeOf?: (value: unknown) => unknown): (value: unknown) => unknown {
  if (!isTypeOf) return isPlain
  return (value) => {
    const verdict = isPlain(value) && isTypeOf(value)
    return isPromise(verdict) ? ignore(verdict) : verdict
  }
}

function ignore(answer: unknown): undefined {
  if (isPromise(answer)) answer.then(undefined, () => {})
}

// graphql-jit copies literals as source text, and misses the defaults around variables inside them.
function withArguments(field: Field, resolve: Resolver): Resolver {
  return (parent, _, context, info) => resolve(parent, getArgumentValues(field, info.fieldNodes[0]!, info.variableValues), context, info)
}

function guardResolver(resolve: Resolver, isList: boolean): Resolver {
  return (parent, args, context, info) => {
    let value = resolve(parent, args, context, info)
    if (typeof value !== 'object' || !value) return value
    if (isList) value = isPromise(value) ? value.then(settleItems) : settleItems(value)
    if (!isPromise(value)) return value

    const [promise, root] = [value, info.rootValue as Root]
    const guard = (next: (outcome: unknown) => void) => (outcome: unknown) => {
      try {
        next(outcome)
      }
      catch {
        root[ESCAPE]?.()
      }
    }
    return { then: (onValue: () => void, onError: () => void) => promise.then(guard(onValue), guard(onError)) }
  }
}

// graphql-jit puts the null of a rejected item at the end of the list.
function settleItems(list: unknown): unknown {
  if (!list || typeof list !== 'object' || !(Symbol.iterator in list)) return list
  const items: unknown[] = Array.isArray(list) ? list : [...list as Iterable<unknown>]
  if (!items.some(isPending)) return items
  const settle = (item: unknown): unknown => Array.isArray(item) ? settleItems(item) : item
  return Promise.all(items.map(item => Promise.resolve(item).then(settle, error => locatedError(error, undefined).originalError)))
}

function isPending(item: unknown): boolean {
  return Array.isArray(item) ? item.some(isPending) : isPromise(item)
}
