// The specification's algorithms, over a plan. They can run a whole operation, and compiled code calls them for
// whatever is not a plain scalar. Messages and the order of calls are those of graphql-js 16.
import type {
  GraphQLAbstractType,
  GraphQLLeafType,
  GraphQLObjectType,
  GraphQLResolveInfo,
  ResponsePath,
} from 'graphql'
import { getArgumentValues } from 'graphql'
import { isPromise } from '../core/result'
import { fillArguments } from './arguments'
import { drain } from './drain'
import { checkRuntimeType, handleError, notIterable, notOfType, notSerialized, unexpectedNull } from './errors'
import { after, join, Pending } from './pending'
import type { CompiledSelection, Field, Selection, Shape } from './plan'
import { selectionOf } from './plan'
import type { State } from './state'

type Info = GraphQLResolveInfo
type Path = ResponsePath

/** ExecuteSelectionSet. */
export function executeFields(state: State, { fields, template }: Selection, parent: unknown, path?: Path): unknown {
  const result = { ...template }
  let joined: Pending | undefined
  try {
    for (const field of fields) {
      const value = executeField(state, field, parent, path)
      if (value instanceof Pending) joined = join(state, joined, result, field.key, value)
      else result[field.key] = value
    }
  }
  catch (error) {
    if (joined) return joined.failAfterwards(error)
    throw error
  }
  return joined ?? result
}

/** ExecuteField. */
export function executeField(state: State, field: Field, parent: unknown, parentPath?: Path): unknown {
  const path = pathOf(field, parentPath)
  const info = buildInfo(state, field, path)
  const resolve = field.definition.resolve ?? state.fieldResolver
  let value: unknown
  try {
    value = resolve(parent, argumentsOf(state, field), state.context, info)
  }
  catch (error) {
    return handleError(state, field, field.shape, path, error)
  }
  return completePosition(state, field, field.shape, info, path, value)
}

export function pathOf({ key, parentType }: Field, prev: Path | undefined): Path {
  return { prev, key, typename: parentType.name }
}

export function argumentsOf({ variables }: State, field: Field): Record<string, unknown> {
  const { argumentsPlan, definition, nodes } = field
  const planned = argumentsPlan && fillArguments(argumentsPlan, variables)
  return planned ?? getArgumentValues(definition, nodes[0]!, variables)
}

export function buildInfo(state: State, field: Field, path: Path): Info {
  const info = {
    fieldName: field.definition.name,
    fieldNodes: field.nodes,
    returnType: field.definition.type,
    parentType: field.parentType,
    path,
    schema: state.schema,
    fragments: state.fragments,
    rootValue: state.rootValue,
    operation: state.operation,
    variableValues: state.variables,
  }
  return state.infoExtras ? Object.assign(info, state.infoExtras) : info
}

/** Completes the value of a field or of an item, which may be a promise, and handles its errors. */
export function completePosition(
  state: State,
  field: Field,
  shape: Shape,
  info: Info,
  path: Path,
  value: unknown,
): unknown {
  try {
    const completed = isPromise(value)
      ? completeLater(state, field, shape, info, path, value)
      : completeValue(state, field, shape, info, path, value)
    return completed instanceof Pending ? completed.handleErrorsAt(field, shape, path) : completed
  }
  catch (error) {
    return handleError(state, field, shape, path, error)
  }
}

// Here and below, what waits has a function of its own. A closure would cost its caller an allocation in every call.
function completeLater(
  state: State,
  field: Field,
  shape: Shape,
  info: Info,
  path: Path,
  promise: PromiseLike<unknown>,
): Pending {
  return after(state, promise, value => completeValue(state, field, shape, info, path, value))
}

/** CompleteValue. */
export function completeValue(
  state: State,
  field: Field,
  shape: Shape,
  info: Info,
  path: Path,
  value: unknown,
): unknown {
  if (value instanceof Error) throw value
  if (value == null) {
    if (shape.isNonNull) throw unexpectedNull(field)
    return null
  }
  switch (shape.kind) {
    case 'object': return completeObject(state, field, shape.namedType as GraphQLObjectType, info, path, value)
    case 'list': return completeList(state, field, shape, info, path, value)
    case 'leaf': return completeLeaf(state, shape.namedType as GraphQLLeafType, value)
    case 'abstract': return completeAbstract(state, field, info, path, value)
  }
}

function completeLeaf(state: State, type: GraphQLLeafType, value: unknown): unknown {
  const serialized = type.serialize(value)
  if (serialized == null) throw notSerialized(type, value, serialized)
  return isPromise(serialized) ? after(state, serialized, settled => settled) : serialized
}

function completeList(state: State, field: Field, shape: Shape, info: Info, path: Path, value: unknown): unknown {
  if (!implementsProtocol(value, Symbol.iterator)) {
    // graphql-js 16 refuses these. A resolver for `@stream` gives one, and must also serve the whole result.
    if (!implementsProtocol(value, Symbol.asyncIterator)) throw notIterable(field)
    return completeLater(state, field, shape, info, path, drain(value as AsyncIterable<unknown>, state))
  }

  const items: unknown[] = []
  let joined: Pending | undefined
  for (const item of value as Iterable<unknown>) {
    const itemPath = { prev: path, key: items.length, typename: undefined }
    const completed = completePosition(state, field, shape.item!, info, itemPath, item)
    if (completed instanceof Pending) joined = join(state, joined, items, items.length, completed)
    items.push(completed)
  }
  return joined ?? items
}

function implementsProtocol(value: unknown, protocol: symbol): boolean {
  return typeof value === 'object' && typeof (value as Record<symbol, unknown>)[protocol] === 'function'
}

function completeAbstract(state: State, field: Field, info: Info, path: Path, value: unknown): unknown {
  const abstractType = field.shape.namedType as GraphQLAbstractType
  const resolveType = abstractType.resolveType ?? state.typeResolver
  const completeAs = (name: unknown): unknown =>
    completeObject(state, field, checkRuntimeType(state.schema, field, name, value), info, path, value)

  const name = resolveType(value, state.context, info, abstractType)
  return isPromise(name) ? after(state, name, completeAs) : completeAs(name)
}

function completeObject(
  state: State,
  field: Field,
  type: GraphQLObjectType,
  info: Info,
  path: Path,
  value: unknown,
): unknown {
  const selection = selectionOf(field, type)
  return type.isTypeOf
    ? checkThenExecute(state, field, selection, info, path, value)
    : executeSelection(state, selection, value, path)
}

function checkThenExecute(
  state: State,
  field: Field,
  selection: Selection,
  info: Info,
  path: Path,
  value: unknown,
): unknown {
  function proceed(isOfType: unknown): unknown {
    if (!isOfType) throw notOfType(field, selection.type, value)
    return executeSelection(state, selection, value, path)
  }
  const verdict = selection.type.isTypeOf!(value, state.context, info)
  return isPromise(verdict) ? after(state, verdict, proceed) : proceed(verdict)
}

/** What executes the selection of a field whose type is an object type. */
export function executorOf(field: Field): CompiledSelection {
  const selection = selectionOf(field, field.shape.namedType as GraphQLObjectType)
  return selection.compiled ?? ((state, parent, path) => executeFields(state, selection, parent, path))
}

function executeSelection(state: State, selection: Selection, value: unknown, path: Path): unknown {
  return selection.compiled ? selection.compiled(state, value, path) : executeFields(state, selection, value, path)
}
