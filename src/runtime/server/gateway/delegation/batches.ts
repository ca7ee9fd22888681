// graphql-tools keeps its batches, and their answers, by `info.rootValue`. In a subscription that is the event, which
// all subscribers share: one user's call would answer the others. So it is given an object of one execution instead.
import type { BatchDelegateOptions } from '@graphql-tools/batch-delegate'
import { batchDelegateToSchema } from '@graphql-tools/batch-delegate'
import type { MergedTypeResolver, SubschemaConfig } from '@graphql-tools/delegate'
import { createMergedTypeResolver } from '@graphql-tools/stitch'
import type { GraphQLResolveInfo, GraphQLSchema, SelectionSetNode } from 'graphql'
import { isRecord } from '../../../shared/records'
import type { Context } from '../../core/caller'
import { memoizeByIdentity } from '../../core/memoize'
import { collectFields } from '../../core/selection'
import { SourceError, sourceErrorIn } from '../../core/source-errors'
import { afterPromises } from '../../core/ticks'
import { requireFreshCalls } from '../../remote/flights'
import { withFailures } from '../fetch/rows'
import { fieldIn, selectionSetOf } from '../fetch/service'
import { findCollision, oncePerField } from './needs'
import { withoutPath } from './values'

type Merge = NonNullable<SubschemaConfig['merge']>
type EntryPoint = NonNullable<Merge[string]['entryPoints']>[number]

const openTicks = new WeakMap<object, object>()

/** Each root field of a mutation has its own, since it may have changed what the one before it fetched. */
function withOwnBatches<Info extends GraphQLResolveInfo>(info: Info, context: Context | undefined): Info {
  const { operation: { operation: type }, variableValues: execution } = info
  if (type === 'query') return { ...info, rootValue: execution }
  if (context) requireFreshCalls(context)
  if (type === 'subscription') return { ...info, rootValue: tickOf(execution) }
  let root = info.path
  while (root.prev) root = root.prev
  return { ...info, rootValue: root }
}

/** All events of a remote's subscription are merged with the `info` of its start. */
function tickOf(execution: object): object {
  if (!openTicks.has(execution)) {
    openTicks.set(execution, {})
    afterPromises(() => openTicks.delete(execution))
  }
  return openTicks.get(execution)!
}

export const batchDelegate: typeof batchDelegateToSchema = (options) => {
  const { info, schema, context, valuesFromResults } = options as BatchDelegateOptions
  const rootValue = options.rootValue ?? (schema as SubschemaConfig).rootValue ?? info.rootValue ?? null
  const given = { ...options, rootValue, info: withOwnBatches(info, context) }
  return withoutPath(batchDelegateToSchema({ ...given, valuesFromResults: keepingFailures(valuesFromResults) }))
}

type ValuesFromResults = BatchDelegateOptions['valuesFromResults']

function keepingFailures(match: ValuesFromResults): ValuesFromResults {
  return match && ((results, keys) => withFailures(match(results, keys), results, keys))
}

/** The same for the batches of type merging. `schema` is the source's. */
export function mergeWithOwnBatches(merge: Merge, schema: GraphQLSchema): Merge {
  return Object.fromEntries(Object.entries(merge).map(([type, config]) => {
    const merged = { type, schema, fields: config.fields ?? {} }
    const entryPoints = config.entryPoints?.map(entryPoint => withResolver(entryPoint, merged))
    return [type, entryPoints ? { ...config, entryPoints } : withResolver(config, merged)]
  }))
}

interface MergedType {
  type: string
  schema: GraphQLSchema
  fields: NonNullable<Merge[string]['fields']>
}

function withResolver<Config extends EntryPoint>(config: Config, { type, schema, fields }: MergedType): Config {
  const { valuesFromResults } = config
  const matching = { valuesFromResults: keepingFailures(valuesFromResults) }
  const given = config.resolve ?? createMergedTypeResolver({ ...config, ...matching }, type)
  if (!given) return config

  // `valuesFromResults` matches rows by their key, whatever the caller has selected.
  const keyFields = (valuesFromResults ? selectionSetOf(config)?.selections ?? [] : [])
    .filter(node => 'name' in node && fieldIn(schema, type, node.name.value))
  const withKey = memoizeByIdentity((set: SelectionSetNode) =>
    keyFields.length ? { ...set, selections: [...set.selections, ...keyFields] } : set)

  const inputsFor = memoizeByIdentity((set: SelectionSetNode) => inputsOf(set, fields))
  const checksOf = memoizeByIdentity((_: SelectionSetNode) => oncePerField<Error | undefined>())
  const collisionAt = (info: GraphQLResolveInfo, set: SelectionSetNode): Error | undefined => checksOf(set)(info, () =>
    findCollision([selectionSetOf(config) ?? [], ...inputsFor(set).values()].flat(), type, info.fieldNodes, info))

  const resolve: MergedTypeResolver = async (value, context, info, subschema, set, ...rest) => {
    const collision = collisionAt(info, set)
    if (collision) return SourceError.of(collision)
    const row: unknown = await given(value, context, withOwnBatches(info, context), subschema, withKey(set), ...rest)
    if (isRecord(row) && !(row instanceof Error)) Object.assign(row, failedComputations(value, inputsFor(set)))
    return sourceErrorIn(row)?.fromSibling() ?? row
  }
  return { ...config, resolve }
}

/** By response key, what the computed fields of a selection need. */
function inputsOf(set: SelectionSetNode, fields: MergedType['fields']): Map<string, SelectionSetNode> {
  return new Map([...collectFields([set], new Map())].flatMap(([key, [node]]) => {
    const config = fields[node!.name.value]
    const inputSet = config?.computed ? selectionSetOf(config) : undefined
    return inputSet ? [[key, inputSet]] : []
  }))
}

/** By response key. graphql-tools would have such a field computed from the error. */
function failedComputations(
  object: Record<string, unknown>,
  inputs: Map<string, SelectionSetNode>,
): Record<string, Error> {
  return Object.fromEntries([...inputs].flatMap(([key, inputSet]) => {
    const values = [...collectFields([inputSet], new Map()).keys()].map(input => object[input])
    const failure = values.find(value => value instanceof Error)
    return failure ? [[key, (sourceErrorIn(failure) ?? SourceError.of(failure)).withoutPaths()]] : []
  }))
}
