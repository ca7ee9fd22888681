// The stitcher merges the types, and gives them resolvers that delegate. Here the local sources' own functions take
// their place, so that middleware and plugins wrap the real resolver, and see its real parent.
import { getRootTypeNames } from '@graphql-tools/utils'
import type {
  GraphQLAbstractType,
  GraphQLIsTypeOfFn,
  GraphQLObjectType,
  GraphQLResolveInfo,
  GraphQLSchema,
  GraphQLTypeResolver,
} from 'graphql'
import {
  defaultFieldResolver,
  defaultTypeResolver,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
  isScalarType,
} from 'graphql'
import { isPlain, markPlain } from '../../core/source-rules'
import { actsAsDefault } from '../../execute/default-resolvers'
import type { Resolver } from '../../execute/state'
import { ANSWER_MARKS, isAnswered, isAnsweredAs, readFetched } from '../delegation/values'
import type { Adapter, Field } from './adapt'
import { adaptArguments, adaptDefaults, adaptResolver, createAdapter, keepingLeaves, serializingArguments } from './adapt'
import { isConverted } from './leaves'
import type { Owners } from './owners'
import { createOwners } from './owners'

export interface Embedding {
  /** The local schemas. Where several define a type, the gateway's comes from the last. */
  embedded: GraphQLSchema[]
  /** The types of the sources that are delegated to. */
  delegated: GraphQLSchema[]
  /** The coordinates that modules resolve: fields, scalars, `Type.__resolveType` and `Type.__isTypeOf`. */
  overridden?: Set<string>
  /** Whether resolvers can delegate to any source by hand, as with `context.schemas`. */
  hasHandles?: boolean
  /** By coordinate, the fields whose values come from a local source's root field. */
  joinedTo?: Map<string, GraphQLSchema>
}

/** One type of the gateway, and how it is defined. */
interface Definitions {
  adapters: Adapter[]
  owners: Owners | undefined
  /** Whether its value can also come from a delegation, already resolved. Its own functions must then stand back. */
  mayBeDelegated: boolean
  isOverridden: (member: string) => boolean
}

/** Changes the stitched schema in place. Its types are copies, so the sources' own stay as they are. */
export function embed(gateway: GraphQLSchema, embedding: Embedding): void {
  const { embedded, delegated, overridden, hasHandles, joinedTo = new Map() } = embedding
  const roots = getRootTypeNames(gateway)
  const types = Object.values(gateway.getTypeMap()).filter(type => !isIntrospectionType(type))
  for (const type of types) {
    if (isScalarType(type) && overridden?.has(type.name)) type.extensions = { ...type.extensions, isFromModule: true }
    if (isConverted(type)) type.extensions = { ...type.extensions, isConverted: true }
  }

  const leafOf = (name: string): ReturnType<GraphQLSchema['getType']> =>
    embedded.findLast(source => source.getType(name))?.getType(name)
  const adapters = embedded.map(source => createAdapter(source, gateway, leafOf))
  const delegatedAdapters = delegated.map(source => createAdapter(source, gateway, leafOf))
  for (const adapter of [...delegatedAdapters, ...adapters]) adaptDefaults(adapter)

  const adaptersOf = (name: string): Adapter[] => adapters.filter(({ source }) => source.getType(name))
  const hasSharedTypes = types.some(type =>
    (isObjectType(type) || isAbstractType(type)) && !roots.has(type.name) && adaptersOf(type.name).length > 1)
  const owners = hasSharedTypes ? createOwners(embedded, joinedTo) : undefined

  for (const type of types) {
    const definitions: Definitions = {
      adapters: adaptersOf(type.name),
      owners,
      mayBeDelegated: !!hasHandles || delegated.some(source => source.getType(type.name)),
      isOverridden: member => !!overridden?.has(`${type.name}.${member}`),
    }
    if (isAbstractType(type)) embedResolveType(gateway, type, definitions)
    if (!isObjectType(type)) continue
    if (roots.has(type.name)) embedRootFields(type, definitions)
    else embedFields(type, definitions)
    embedIsTypeOf(type, definitions)
  }
}

function ownField({ source }: Adapter, type: GraphQLObjectType, name: string): Field | undefined {
  const own = source.getType(type.name)
  return isObjectType(own) ? own.getFields()[name] : undefined
}

function embedRootFields(type: GraphQLObjectType, { adapters, isOverridden }: Definitions): void {
  for (const field of Object.values(type.getFields())) {
    if (isOverridden(field.name)) continue
    const adapter = adapters.findLast(candidate => ownField(candidate, type, field.name))
    if (!adapter) {
      if (field.subscribe) field.subscribe = serializingArguments(field.subscribe, field)
      else if (field.resolve) field.resolve = keepingLeaves(serializingArguments(field.resolve, field), field)
      continue
    }
    const own = ownField(adapter, type, field.name)!
    field.resolve = adaptResolver(adapter, own, 'resolve')
    field.subscribe = own.subscribe && adaptResolver(adapter, own, 'subscribe')
  }
}

function embedFields(type: GraphQLObjectType, definitions: Definitions): void {
  const { adapters, owners, mayBeDelegated, isOverridden } = definitions
  for (const field of Object.values(type.getFields())) {
    if (isOverridden(field.name)) continue
    const resolvers = new Map<GraphQLSchema, Resolver | undefined>()
    for (const adapter of adapters) {
      const own = ownField(adapter, type, field.name)
      if (!own) continue
      resolvers.set(adapter.source, adaptResolver(adapter, own, 'resolve'))
      const ownArguments = adaptArguments(adapter, own)
      if (ownArguments) field.extensions = { ...field.extensions, ownArguments }
    }
    // A field of a remote, or one that a module leaves to the default resolver.
    if (!resolvers.size && field.resolve && field.resolve !== readFetched) continue

    const resolve = resolvers.size ? resolverByOwner(resolvers, owners) : undefined
    field.resolve = mayBeDelegated ? unlessDelegated(type, resolve, keepingLeaves(readFetched, field)) : resolve
  }
}

/** The function of the source that a value came from. That of the last, for a value from elsewhere. */
function pickerOf<Hook>(hooks: Map<GraphQLSchema, Hook>, owners: Owners): (info: GraphQLResolveInfo) => Hook {
  const last = [...hooks.values()].at(-1)!
  return (info) => {
    const owner = owners(info)
    return owner && hooks.has(owner) ? hooks.get(owner)! : last
  }
}

function areAllSame(hooks: Map<GraphQLSchema, unknown>): boolean {
  return new Set(hooks.values()).size === 1
}

function resolverByOwner(resolvers: Map<GraphQLSchema, Resolver | undefined>, owners?: Owners): Resolver | undefined {
  if (areAllSame(resolvers)) return [...resolvers.values()][0]
  const pick = pickerOf(resolvers, owners!)
  const resolve: Resolver = (parent, args, context, info) =>
    (pick(info) ?? defaultFieldResolver)(parent, args, context, info)
  return [...resolvers.values()].every(isPlain) ? markPlain(resolve) : resolve
}

function unlessDelegated({ name }: GraphQLObjectType, own: Resolver | undefined, read: Resolver): Resolver {
  if (!own && read === readFetched) return read
  const resolve: Resolver = (parent, args, context, info) =>
    (isAnsweredAs(parent, name) ? read : own ?? defaultFieldResolver)(parent, args, context, info)
  if (!own) actsAsDefault(resolve, ANSWER_MARKS)
  return isPlain(own) ? markPlain(resolve) : resolve
}

function embedIsTypeOf(type: GraphQLObjectType, { adapters, owners, mayBeDelegated, isOverridden }: Definitions): void {
  if (!adapters.length) return
  const tests = new Map(adapters.map(({ source }) =>
    [source, (source.getType(type.name) as GraphQLObjectType).isTypeOf ?? undefined]))

  let isTypeOf: GraphQLIsTypeOfFn<unknown, unknown> | undefined = [...tests.values()][0]
  if (isOverridden('__isTypeOf')) {
    isTypeOf = type.isTypeOf ?? undefined
  }
  else if (!areAllSame(tests)) {
    const pick = pickerOf(tests, owners!)
    isTypeOf = (value, context, info) => pick(info)?.(value, context, info) ?? !pick(info)
  }
  type.isTypeOf = isTypeOf && mayBeDelegated
    ? (value, context, info) => isAnsweredAs(value, type.name) || isTypeOf(value, context, info)
    : isTypeOf
}

function embedResolveType(gateway: GraphQLSchema, type: GraphQLAbstractType, definitions: Definitions): void {
  const { adapters, owners, mayBeDelegated, isOverridden } = definitions
  if (!adapters.length) return
  const resolvers = new Map(adapters.map(({ source }) => {
    const own = source.getType(type.name) as GraphQLAbstractType
    // The default one would also try the members of other sources.
    const amongOwn: GraphQLTypeResolver<unknown, unknown> = (value, context, info) =>
      defaultTypeResolver(value, context, { ...info, schema: source }, own)
    return [source, own.resolveType ?? (adapters.length > 1 ? amongOwn : undefined)]
  }))

  let resolveType = [...resolvers.values()][0]
  if (isOverridden('__resolveType')) {
    resolveType = type.resolveType ?? undefined
  }
  else if (!areAllSame(resolvers)) {
    const pick = pickerOf(resolvers, owners!)
    resolveType = (value, context, info, abstractType) => pick(info)!(value, context, info, abstractType)
  }
  // The default one reads a delegated value's `__typename` by itself.
  const isMember = (value: unknown): boolean =>
    gateway.getPossibleTypes(type).some(({ name }) => isAnsweredAs(value, name))
  type.resolveType = resolveType && mayBeDelegated
    ? (value, context, info, abstractType) => isAnswered(value) && isMember(value)
        ? value.__typename as string
        : resolveType(value, context, info, abstractType)
    : resolveType
}
