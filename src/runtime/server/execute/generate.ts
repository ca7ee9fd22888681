// Turns one selection into one function. Its gain is that V8 sees a single shape at each property and a single
// resolver at each call. The text is made of the fixed pieces below and of numbers: every name, alias and literal
// reaches it as a value.
import type { GraphQLNamedType } from 'graphql'
import {
  defaultFieldResolver,
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  GraphQLString,
  TypeNameMetaFieldDef,
} from 'graphql'
import { argumentsOf, buildInfo, completePosition, completeValue, executeFields, executorOf, pathOf } from './complete'
import { exceptionsOf } from './default-resolvers'
import { handleError } from './errors'
import { after, join, Pending } from './pending'
import type { CompiledSelection, Field, Selection, Shape } from './plan'

export type Generate = (selection: Selection) => CompiledSelection

const HELPERS = {
  after,
  argumentsOf,
  buildInfo,
  completePosition,
  completeValue,
  executeFields,
  executorOf,
  handleError,
  join,
  pathOf,
  Pending,
}

/** The values that each built-in scalar serializes as they are. */
const IS_COMPLETE = new Map<GraphQLNamedType, string>([
  [GraphQLString, `typeof value === 'string'`],
  [GraphQLID, `typeof value === 'string'`],
  [GraphQLBoolean, `typeof value === 'boolean'`],
  [GraphQLInt, `typeof value === 'number' && (value | 0) === value`],
  [GraphQLFloat, `Number.isFinite(value)`],
])

/** Nothing where code cannot be generated: on Workers, or under `--disallow-code-generation-from-strings`. */
export function findGenerator(): Generate | undefined {
  try {
    new Function('')()
    return generateSelection
  }
  catch {
    return undefined
  }
}

let serialNumber = 0

export const generateSelection: Generate = (selection) => {
  const { fields, type } = selection
  const exceptions = [...new Set(fields.flatMap(({ definition }) => exceptionsOf(definition.resolve) ?? []))]

  // A plugin may wrap a resolver at any time, and the code assumes those that it was made for.
  const unforeseen = [
    ...fields.map((_, index) => `definition${index}.resolve !== resolve${index}`),
    ...fields.some(isProperty) ? [`typeof parent !== 'object'`] : [],
    ...exceptions.map((_, index) => `parent[exception${index}] !== undefined`),
  ]

  // V8 shares what it learns between functions of equal text, which the serial number prevents.
  const source = `'use strict' // ${serialNumber++}
    const { ${Object.keys(HELPERS).join(', ')} } = helpers
    const { template, fields } = selection
    ${exceptions.map((_, index) => `const exception${index} = exceptions[${index}]`).join('\n')}
    ${fields.map((field, index) => declareField(field, index)).join('\n')}
    return function compiledSelection(state, parent, parentPath) {
      if (${unforeseen.join(' || ') || 'false'}) return executeFields(state, selection, parent, parentPath)
      const result = { ...template }
      let value, path, info, joined
      try {
        ${fields.map(executeField).join('\n')}
      }
      catch (error) {
        if (joined) return joined.failAfterwards(error)
        throw error
      }
      return joined ?? result
    }`

  const create = new Function('helpers', 'selection', 'exceptions', 'keys', 'names', 'typename', source)
  const keys = fields.map(({ key }) => intern(key))
  const names = fields.map(({ definition }) => intern(definition.name))
  return create(HELPERS, selection, exceptions, keys, names, type.name)
}

/** V8 keeps one copy of each property key, and accesses a property quickly only by that copy. */
function intern(text: string): string {
  return Object.keys({ [text]: true })[0]!
}

/** Whether the field's value is simply a property of its parent, unless that turns out to be a method. */
function isProperty({ definition: { resolve }, argumentsPlan }: Field): boolean {
  const isDefault = !resolve || resolve === defaultFieldResolver || !!exceptionsOf(resolve)
  // Other arguments are coerced before the property is read, and that can fail.
  return isDefault && argumentsPlan?.variables.length === 0
}

function scalarTestOf(shape: Shape): string | undefined {
  return shape.kind === 'leaf' ? IS_COMPLETE.get(shape.namedType) : undefined
}

/** The field's constants, and its CompleteValue: quick for what its type leads one to expect, and general otherwise. */
function declareField({ shape }: Field, index: number): string {
  const isScalar = scalarTestOf(shape)
  const ifObject = `if (${isObject('value', index)}) return ${executeObject('value', 'path', index)}`
  return `const field${index} = fields[${index}], key${index} = keys[${index}], name${index} = names[${index}]
    const definition${index} = field${index}.definition, resolve${index} = definition${index}.resolve
    const shape${index} = field${index}.shape, type${index} = shape${index}.namedType
    let execute${index}
    function complete${index}(value, state, info, path) {
      ${isScalar ? `if (${isScalar}) return value` : ''}
      ${shape.kind === 'object' ? ifObject : ''}
      ${shape.item?.kind === 'object' ? `if (Array.isArray(value)) { ${completeObjects(index)} }` : ''}
      return completeValue(state, field${index}, shape${index}, info, path, value)
    }`
}

function isObject(variable: string, index: number): string {
  return `typeof ${variable} === 'object' && ${variable} !== null && !(${variable} instanceof Error)
    && !type${index}.isTypeOf`
}

function executeObject(variable: string, path: string, index: number): string {
  return `(execute${index} ??= executorOf(field${index}))(state, ${variable}, ${path})`
}

function completeObjects(index: number): string {
  return `const items = [], shape = shape${index}.item
    let joined
    for (let position = 0; position < value.length; position++) {
      const itemPath = { prev: path, key: position, typename: undefined }
      let item = value[position]
      try {
        item = ${isObject('item', index)} && typeof item.then !== 'function'
          ? ${executeObject('item', 'itemPath', index)}
          : completePosition(state, field${index}, shape, info, itemPath, item)
        if (item instanceof Pending) {
          joined = join(state, joined, items, position, item.handleErrorsAt(field${index}, shape, itemPath))
        }
      }
      catch (error) {
        item = handleError(state, field${index}, shape, itemPath, error)
      }
      items.push(item)
    }
    return joined ?? items`
}

const RESOLVE_TYPENAME = TypeNameMetaFieldDef.resolve

/** ExecuteField. */
function executeField(field: Field, index: number): string {
  if (field.definition.resolve === RESOLVE_TYPENAME) return `result[key${index}] = typename`
  return `path = undefined
    try {
      ${isProperty(field) ? readProperty(field, index) : callResolver(field, index)}
    }
    catch (error) {
      path ??= pathOf(field${index}, parentPath)
      result[key${index}] = handleError(state, field${index}, shape${index}, path, error)
    }`
}

/** A plain scalar needs neither a path nor an `info`. */
function readProperty({ shape }: Field, index: number): string {
  return `value = parent[name${index}]
    if (${scalarTestOf(shape) ?? 'false'}) result[key${index}] = value
    else if (${shape.isNonNull ? 'false' : 'value === null || value === undefined'}) result[key${index}] = null
    else {
      ${assignInfo(index)}
      if (typeof value === 'function') {
        value = parent[name${index}](argumentsOf(state, field${index}), state.context, info)
      }
      ${completeField(index)}
    }`
}

function callResolver({ definition }: Field, index: number): string {
  const resolve = definition.resolve ? `resolve${index}` : '(0, state.fieldResolver)'
  const args = definition.args.length ? `argumentsOf(state, field${index})` : '{}'
  return `${assignInfo(index)}
    value = ${resolve}(parent, ${args}, state.context, info)
    ${completeField(index)}`
}

function assignInfo(index: number): string {
  return `path = { prev: parentPath, key: key${index}, typename }
    info = buildInfo(state, field${index}, path)`
}

function completeField(index: number): string {
  return `value = typeof value?.then === 'function'
      ? after(state, value, complete${index}, info, path)
      : complete${index}(value, state, info, path)
    if (typeof value !== 'object' || !(value instanceof Pending)) result[key${index}] = value
    else joined = join(state, joined, result, key${index}, value.handleErrorsAt(field${index}, shape${index}, path))`
}
