// One call to one service. Each lookup becomes a root field of its document.
import type { GraphQLError, GraphQLInputType, GraphQLResolveInfo, OperationTypeNode } from 'graphql'
import { getNullableType, isInputObjectType, isListType } from 'graphql'
import { isRecord } from '../../../shared/records'
import type { Variables } from '../../../shared/wire'
import type { Context } from '../../core/caller'
import { memoizeByIdentity } from '../../core/memoize'
import type { Result, ResultStream } from '../../core/result'
import { placeErrors, SourceError } from '../../core/source-errors'
import { ROOT_NAMES } from '../definition'
import { reportApart } from '../delegation/errors'
import { serializedVariables } from '../delegation/request'
import type { Step } from './plan'
import { ownFieldName, printType } from './print'
import type { Printed } from './printed'
import type { FieldDefinition } from './service'

/** One root field of a call. */
export interface Lookup {
  step: Step
  field: FieldDefinition
  args: Record<string, unknown>
  selection: Printed
  /** The caller's own, for a root field that the caller has selected. */
  responseKey?: string
  /** Set with the reply. An error stands where it has made a null. */
  answer?: unknown
}

export interface Caller {
  context: Context
  info: GraphQLResolveInfo
}

export interface Call {
  send: () => Promise<Result | ResultStream>
  /** Gives each lookup its answer. */
  accept: (result: Result) => void
  /** Those that a result has lost only since another, whose field is non-null, has failed. */
  bystandersOf: (result: Result) => Lookup[]
}

/** Apart from the names of the caller's variables. */
const variablePrefixOf = memoizeByIdentity(({ variableDefinitions = [] }: GraphQLResolveInfo['operation']) => {
  let prefix = '_v'
  while (variableDefinitions.some(({ variable }) => variable.name.value.startsWith(prefix))) prefix += '_'
  return prefix
})

/** The lookups are for one service. */
export function prepareCall(type: OperationTypeNode, lookups: Lookup[], { context, info }: Caller): Call {
  const { service, directives } = lookups[0]!.step
  const prefix = variablePrefixOf(info.operation)
  const variables: Variables = {}
  const callersVariables = new Map(directives.variables)
  const fragments = new Set<string>()
  const keys = new Map<string, Lookup>()
  let definitions = ''
  let fields = ''

  for (const [index, lookup] of lookups.entries()) {
    const { field, args, selection } = lookup
    const name = ownFieldName(service, ROOT_NAMES[type], field.name)
    let key = lookup.responseKey ?? name
    while (keys.has(key) || key in Object.prototype) key = `_${index}${key}`
    keys.set(key, lookup)

    let given = ''
    for (const argument of field.args) {
      if (!Object.hasOwn(args, argument.name) || args[argument.name] === undefined) continue
      const variable = `${prefix}${index}_${argument.name}`
      variables[variable] = fitInput(args[argument.name], argument.type)
      definitions += `$${variable}:${printType(service, argument.type)} `
      given += `${argument.name}:$${variable} `
    }
    fields += `${key === name ? name : `${key}:${name}`}${given && `(${given})`}${selection.text} `
    for (const [variable, definition] of selection.variables) callersVariables.set(variable, definition)
    for (const fragment of selection.fragments) fragments.add(fragment)
  }

  const values = callersVariables.size ? serializedVariables(info, context) : {}
  for (const [name, definition] of callersVariables) {
    definitions += `${definition} `
    if (Object.hasOwn(values, name)) Object.defineProperty(variables, name, { value: values[name], enumerable: true })
  }

  const operationName = info.operation.name?.value
  const head = `${type} ${operationName ?? ''}${definitions && `(${definitions})`}${directives.text}`
  const query = `${head}{${fields}}${[...fragments].join('')}`
  return {
    send: () => service.send({ type, query, operationName }, variables, context),
    accept: result => accept(result, keys, context),
    bystandersOf: result => findBystanders(result, keys),
  }
}

function findBystanders({ data, errors = [] }: Result, lookups: Map<string, Lookup>): Lookup[] {
  if (data) return []
  const culprits = errors.map(({ path }) => lookups.get(String(path?.[0])))
  // The caller's own non-null root field takes the whole result with it.
  if (!culprits.length || culprits.some(lookup => !lookup || lookup.responseKey)) return []
  return [...lookups.values()].filter(lookup => !culprits.includes(lookup))
}

function accept(result: Result, lookups: Map<string, Lookup>, context: Context): void {
  const { data, unplaced } = result.errors ? placeErrors(result, [...lookups.keys()]) : { ...result, unplaced: [] }
  for (const [key, lookup] of lookups) {
    const answer = data?.[key] ?? null
    // Even an error of the whole call is one of each field that it was to fill.
    lookup.answer = answer instanceof SourceError && !lookup.responseKey ? answer.insistingOnPaths() : answer
  }
  const isCallers = ({ path }: GraphQLError): boolean => !!lookups.get(String(path?.[0]))?.responseKey
  for (const error of unplaced) reportApart(context, error, isCallers(error))
}

/** Keys come from stored data, where a number may stand for a string, and an object may hold more than its key. */
export function fitInput(value: unknown, declared: GraphQLInputType): unknown {
  if (value == null) return value
  const type = getNullableType(declared)
  if (isListType(type)) return (Array.isArray(value) ? value : [value]).map(item => fitInput(item, type.ofType))
  if (isInputObjectType(type) && isRecord(value)) {
    const known = Object.values(type.getFields()).filter(({ name }) => Object.hasOwn(value, name))
    return Object.fromEntries(known.map(field => [field.name, fitInput(value[field.name], field.type)]))
  }
  if (type.name === 'Int' || type.name === 'Float') return Number.isNaN(Number(value)) ? value : Number(value)
  const isText = type.name === 'String' || typeof value === 'bigint'
  return isText && typeof value !== 'object' ? String(value) : value
}
