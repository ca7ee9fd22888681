// The resolvers of `@resolve` fields.
import type { SubschemaConfig } from '@graphql-tools/delegate'
import { delegateToSchema, getSubschema, getUnpathedErrors, resolveExternalValue } from '@graphql-tools/delegate'
import type DataLoader from 'dataloader'
import type {
  FieldNode,
  GraphQLArgument,
  GraphQLInputType,
  GraphQLLeafType,
  GraphQLResolveInfo,
  GraphQLSchema,
  SelectionSetNode,
} from 'graphql'
import { defaultFieldResolver, getNamedType, Kind, OperationTypeNode } from 'graphql'
import type { Context } from '../../core/caller'
import { isPromise } from '../../core/result'
import { subselections } from '../../core/selection'
import type { Resolver } from '../../execute/state'
import { isAnswered, isDelegated, parseLeaves, readFetched } from '../delegation/values'
import { fitInput } from '../fetch/call'
import { isPrefetched } from '../fetch/joins'
import type { Join } from '../fetch/plan'
import { Unplannable } from '../fetch/plan'
import type { Plans } from '../fetch/plans'
import { runPlan } from '../fetch/run'
import type { FieldDefinition } from '../fetch/service'
import { mapArguments, serializeInput } from '../schema/inputs'
import { mapInputLeaves } from '../schema/leaves'
import type { Finder, JoinCall, LocalMatching } from './batches'
import { joinInBatch } from './batches'
import type { JoinDirective } from './directive'
import { onlyOfType, readPath, toList } from './match'
import type { PathReader } from './paths'

type Find = (key: NonNullable<unknown>, call: JoinCall, parent: unknown) => unknown

/** The enum or the custom scalar of the field at `at`, of which a local parent holds internal values. */
export type KeyType = GraphQLLeafType | undefined

/** A null key gives null with no call. */
function byKey(readKey: PathReader, find: Find): Resolver {
  return (parent, args, context, info) => {
    function withKey(key: unknown): unknown {
      const needsNoCall = key == null || key instanceof Error || (Array.isArray(key) && !key.length)
      return needsNoCall ? key : find(key, { args, context: context as Context, info }, parent)
    }
    const key = readKey(parent, context, info)
    return isPromise(key) ? key.then(withKey) : withKey(key)
  }
}

/** With no `from`, for a leaf, or for an object that is not fetched. */
export function fromParent(read: PathReader): Resolver {
  return (parent, _, context, info) => {
    const value = read(parent, context, info)
    return isAnswered(parent) ? parseLeaves(value, info) : value
  }
}

/** An object at `at` is fetched with the caller's selection, under an alias of its own for each response key. */
export function aliasOf({ alias, name }: FieldNode): string {
  return `_at_${(alias ?? name).value}`
}

export function fromFetchedParent({ at }: JoinDirective, read: PathReader): Resolver {
  return (parent, _, context, info) => {
    if (!isAnswered(parent)) return read(parent, context, info)
    const path = [...at.slice(0, -1), aliasOf(info.fieldNodes[0]!)]
    const value = readPath(parent, path)
    if (!isDelegated(parent)) return value
    const source = getSubschema(parent as never, path[0]!)
    return resolveExternalValue(value, getUnpathedErrors(parent as never), source, context as Context, info)
  }
}

export function fromLoader(readKey: PathReader, name: string): Resolver {
  return byKey(readKey, (key, { context, info }) => {
    const loader = (context.loaders as Record<string, DataLoader<unknown, unknown>>)[name]!
    if (!Array.isArray(key)) return loader.load(key)
    const loads = key.map(each => each == null ? null : loader.load(each).catch(error => error))
    return Promise.all(loads).then(answers => toList(info.returnType, answers))
  })
}

export function fromFinder(readKey: PathReader, finder: Finder): Resolver {
  return byKey(readKey, (key, call) => joinInBatch(finder, key, call))
}

/** The root field's resolver is called as it stands before middleware, and its rows are completed like any others. */
export function fromLocalRoot(
  readKey: PathReader,
  { field, argument, isBatched }: { field: FieldDefinition, argument: GraphQLArgument, isBatched: boolean },
  matching: LocalMatching & { matchSet?: SelectionSetNode, keyType: KeyType },
  schema: GraphQLSchema,
): Resolver {
  const resolve = field.resolve ?? defaultFieldResolver
  const defaults = Object.fromEntries(field.args.flatMap(({ name, defaultValue }) =>
    defaultValue === undefined ? [] : [[name, defaultValue]]))

  function find(key: unknown, { args, context, info }: JoinCall): unknown {
    const fieldNodes = withSelection(info, matching.matchSet)
    const parentType = schema.getQueryType()!
    const rootInfo = { ...info, fieldName: field.name, fieldNodes, parentType, returnType: field.type }
    return resolve(info.rootValue, { ...defaults, ...args, [argument.name]: key }, context, rootInfo)
  }

  const wanted = getNamedType(argument.type) as GraphQLInputType & { name: string }

  /** As the resolver would get it from a caller, and so as its rows hold it. */
  function toInternal(key: unknown): unknown {
    if (key == null) return key
    if (Array.isArray(key)) return key.map(toInternal)
    if (wanted.name === 'ID') return String(key)
    return mapInputLeaves(fitInput(key, wanted), wanted, (value, type) =>
      typeof value === 'object' ? value : parseOrKeep(type, value))
  }

  const finder = { ...matching, isBatched, find }
  return byKey(readKey, (key, call, parent) => {
    const isInternal = matching.keyType?.name === wanted.name && !isAnswered(parent)
    return joinInBatch(finder, isInternal ? key : toInternal(key), call)
  })
}

/** A key that a local parent holds outside its fields may be an internal value already. */
function parseOrKeep(type: { parseValue: (value: unknown) => unknown }, value: unknown): unknown {
  try {
    return type.parseValue(value)
  }
  catch {
    return value
  }
}

/** The field's nodes as one, which also selects `extra`. */
function withSelection({ fieldNodes }: GraphQLResolveInfo, extra: SelectionSetNode | undefined): FieldNode[] {
  const node = fieldNodes[0]!
  if (!node.selectionSet) return [node]
  const selections = [...subselections(fieldNodes), extra].flatMap(set => set?.selections ?? [])
  return [{ ...node, selectionSet: { kind: Kind.SELECTION_SET, selections } }]
}

interface ServiceParts {
  plans: Plans
  subschema: SubschemaConfig
  matching: LocalMatching
  keyType: KeyType
}

function serializeKey(key: unknown, type: GraphQLLeafType): unknown {
  if (Array.isArray(key)) return key.map(each => serializeKey(each, type))
  return key == null ? key : type.serialize(key)
}

export function fromService(
  readKey: PathReader,
  join: Omit<Join, 'resolver'>,
  { plans, subschema, matching, keyType }: ServiceParts,
): Resolver {
  const start = { join: join as Join }
  const delegating: Finder = { ...matching, isBatched: join.isBatched, find: delegate }

  async function delegate(key: unknown, { args, context, info }: JoinCall): Promise<unknown> {
    const { rootField, argument, matchBy, onlyType } = join
    const definitions = [...info.parentType.getFields()[info.fieldName]!.args]
    const site = { node: info.fieldNodes[0]!, operation: info.operation, context }
    const given = mapArguments(args, definitions, site, serializeInput)
    const [node] = withSelection(info, matchBy?.set)
    const selectionSet = onlyType ? onType(onlyType, node!.selectionSet!) : node!.selectionSet
    const answer = await delegateToSchema({
      schema: subschema,
      operation: OperationTypeNode.QUERY,
      fieldName: rootField.name,
      args: { ...given, [argument]: key },
      returnType: info.schema.getType(getNamedType(rootField.type).name) ? rootField.type : info.returnType,
      context,
      info: { ...info, fieldNodes: [{ ...node!, alias: undefined, arguments: [], selectionSet }] },
    })
    return onlyOfType(answer, onlyType)
  }

  const lookUp = byKey(readKey, (given, call, parent) => {
    const key = keyType && !isAnswered(parent) ? serializeKey(given, keyType) : given
    const plan = plans(start, call.info)
    if (plan instanceof Unplannable) return joinInBatch(delegating, key, call)
    const fetching = runPlan(plan, { ...call, key })
    return plan.first.slots[0]!.below ? fetching : fetching.then(value => parseLeaves(value, call.info))
  })
  return (parent, args, context, info) =>
    (isPrefetched(parent, info) ? readFetched : lookUp)(parent, args, context, info)
}

function onType(name: string, selectionSet: SelectionSetNode): SelectionSetNode {
  const typeCondition = { kind: Kind.NAMED_TYPE, name: { kind: Kind.NAME, value: name } } as const
  return { kind: Kind.SELECTION_SET, selections: [{ kind: Kind.INLINE_FRAGMENT, typeCondition, selectionSet }] }
}
