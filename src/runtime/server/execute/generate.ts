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
  handleError,
  pathOf,
} from './complete'
import { exceptionOf } from './default-resolvers'
import { failFields, joinFields } from './pending'
import type { CompiledSelection, Field, Selection } from './plan'

export type Generate = (selection: Selection) => CompiledSelection

const HELPERS = {
  argumentsOf,
  buildInfo,
  completePosition,
  completeProperty,
  executeFields,
  failFields,
  handleError,
  joinFields,
  pathOf,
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
      const pendingBefore = state.pendingCount
      let value, path, info
      try {
        ${fields.map(executeField).join('\n')}
      }
      catch (error) {
        return failFields(state, result, error)
      }
      return state.pendingCount === pendingBefore ? result : joinFields(state, result)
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
    const definition${index} = field${index}.definition, resolve${index} = definition${index}.resolve`
}

function executeField(field: Field, index: number): string {
  if (field.definition === TypeNameMetaFieldDef && field.definition.resolve === RESOLVE_TYPENAME) {
    return `result[key${index}] = typename`
  }
  const isComplete = (field.shape.kind === 'leaf' && IS_COMPLETE.get(field.shape.namedType)) || 'false'
  const code = isProperty(field) ? readProperty(index, isComplete) : callResolver(field, index, isComplete)
  return `${code}\nresult[key${index}] = value`
}

const RESOLVE_TYPENAME = TypeNameMetaFieldDef.resolve

function readProperty(index: number, isComplete: string): string {
  return `try {
    value = parent[name${index}]
    if (!(${isComplete})) value = completeProperty(state, field${index}, parent, parentPath, value)
  }
  catch (error) {
    value = handleError(state, field${index}, field${index}.shape, pathOf(field${index}, parentPath), error)
  }`
}

function callResolver({ definition }: Field, index: number, isComplete: string): string {
  const resolve = definition.resolve ? `resolve${index}` : '(0, state.fieldResolver)'
  const args = definition.args.length ? `argumentsOf(state, field${index})` : '{}'
  return `path = { prev: parentPath, key: key${index}, typename }
  try {
    info = buildInfo(state, field${index}, path)
    value = ${resolve}(parent, ${args}, state.context, info)
    if (!(${isComplete})) value = completePosition(state, field${index}, field${index}.shape, info, path, value)
  }
  catch (error) {
    value = handleError(state, field${index}, field${index}.shape, path, error)
  }`
}
