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
import {
  argumentsOf,
  buildInfo,
  completePosition,
  completeProperty,
  executeFields,
  executorOf,
  pathOf,
} from './complete'
import { exceptionOf } from './default-resolvers'
import { handleError } from './errors'
import { join, Pending } from './pending'
import type { CompiledSelection, Field, Selection, Shape } from './plan'

export type Generate = (selection: Selection) => CompiledSelection

const HELPERS = {
  argumentsOf,
  buildInfo,
  completePosition,
  completeProperty,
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
    return new Function('') && generateSelection
  }
  catch {
    return undefined
  }
}

let serialNumber = 0

export const generateSelection: Generate = (selection) => {
  const { fields, type } = selection
  const exceptions = [...new Set(fields.flatMap(({ definition }) => exceptionOf(definition.resolve) ?? []))]

  // A plugin may wrap a resolver at any time, and the code assumes those that it was made for.
  const unforeseen = [
    ...fields.map((_, index) => `definition${index}.resolve !== resolve${index}`),
    ...fields.some(isProperty) ? [`typeof parent !== 'object'`] : [],
    ...exceptions.map((_, index) => `isException${index}(parent)`),
  ]

  // V8 shares what it learns between functions of equal text, which the serial number prevents.
  const source = `'use strict' // ${serialNumber++}
    const { ${Object.keys(HELPERS).join(', ')} } = helpers
    const { template, fields } = selection
    ${exceptions.map((_, index) => `const isException${index} = exceptions[${index}]`).join('\n')}
    ${fields.map((_, index) => declareField(index)).join('\n')}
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
function isProperty({ definition: { resolve }, constantArguments }: Field): boolean {
  const isDefault = !resolve || resolve === defaultFieldResolver || !!exceptionOf(resolve)
  // Other arguments are coerced before the property is read, and that can fail.
  return isDefault && !!constantArguments
}

function declareField(index: number): string {
  return `const field${index} = fields[${index}], key${index} = keys[${index}], name${index} = names[${index}]
    const definition${index} = field${index}.definition, resolve${index} = definition${index}.resolve
    const type${index} = field${index}.shape.namedType
    let execute${index}`
}

const RESOLVE_TYPENAME = TypeNameMetaFieldDef.resolve

function executeField(field: Field, index: number): string {
  const { definition, shape } = field
  if (definition.resolve === RESOLVE_TYPENAME) return `result[key${index}] = typename`

  const isLeafProperty = shape.kind === 'leaf' && isProperty(field)
  // A plain scalar needs no path unless it fails.
  const path = isLeafProperty ? `pathOf(field${index}, parentPath)` : 'path'
  return `${isLeafProperty ? '' : `path = { prev: parentPath, key: key${index}, typename }`}
    try {
      ${isProperty(field) ? readProperty(shape, index, path) : callResolver(field, index)}
    }
    catch (error) {
      value = handleError(state, field${index}, field${index}.shape, ${path}, error)
    }
    if (typeof value === 'object' && value instanceof Pending) joined = join(state, joined, result, key${index}, value)
    else result[key${index}] = value`
}

function readProperty(shape: Shape, index: number, path: string): string {
  const otherwise = `completeProperty(state, field${index}, parent, ${path}, value)`
  return `value = parent[name${index}]
    info = undefined
    ${completeValue(shape, index, otherwise)}`
}

function callResolver({ definition, shape }: Field, index: number): string {
  const resolve = definition.resolve ? `resolve${index}` : '(0, state.fieldResolver)'
  const args = definition.args.length ? `argumentsOf(state, field${index})` : '{}'
  const otherwise = `completePosition(state, field${index}, field${index}.shape, info, path, value)`
  return `info = buildInfo(state, field${index}, path)
    value = ${resolve}(parent, ${args}, state.context, info)
    ${completeValue(shape, index, otherwise)}`
}

/** Completes `value` in place if it is what its type leads one to expect, and by `otherwise` if not. */
function completeValue(shape: Shape, index: number, otherwise: string): string {
  const isScalar = shape.kind === 'leaf' && IS_COMPLETE.get(shape.namedType)
  const branches = [
    !shape.isNonNull && 'if (value === null || value === undefined) value = null',
    isScalar && `if (${isScalar}) {}`,
    shape.kind === 'object' && `if (${isPlainObject('value', index)}) {
      ${completeObject('value', 'path', `field${index}.shape`, index)}
    }`,
    shape.item?.kind === 'object' && `if (Array.isArray(value) && value.then === undefined) {
      ${completeObjects(index)}
    }`,
    `value = ${otherwise}`,
  ]
  return branches.filter(Boolean).join('\nelse ')
}

function isPlainObject(variable: string, index: number): string {
  return `typeof ${variable} === 'object' && ${variable} !== null && typeof ${variable}.then !== 'function'
    && !(${variable} instanceof Error) && !type${index}.isTypeOf`
}

function completeObject(variable: string, path: string, shape: string, index: number): string {
  return `${variable} = (execute${index} ??= executorOf(field${index}))(state, ${variable}, ${path})
    if (${variable} instanceof Pending) ${variable}.handleErrorsAt(field${index}, ${shape}, ${path})`
}

function completeObjects(index: number): string {
  const shape = `field${index}.shape.item`
  return `const items = []
    let joinedItems
    for (let position = 0; position < value.length; position++) {
      const itemPath = { prev: path, key: position, typename: undefined }
      let item = value[position]
      try {
        if (${isPlainObject('item', index)}) {
          ${completeObject('item', 'itemPath', shape, index)}
        }
        else {
          info ??= buildInfo(state, field${index}, path)
          item = completePosition(state, field${index}, ${shape}, info, itemPath, item)
        }
      }
      catch (error) {
        item = handleError(state, field${index}, ${shape}, itemPath, error)
      }
      if (item instanceof Pending) joinedItems = join(state, joinedItems, items, position, item)
      items.push(item)
    }
    value = joinedItems?.handleErrorsAt(field${index}, field${index}.shape, path) ?? items`
}
