import type { SubschemaConfig } from '@graphql-tools/delegate'
import { defaultMergedResolver, isExternalObject } from '@graphql-tools/delegate'
import { makeExecutableSchema } from '@graphql-tools/schema'
import { getRootTypes } from '@graphql-tools/utils'
import type { DefinitionNode, DocumentNode, GraphQLNamedType, GraphQLSchema } from 'graphql'
import { isAbstractType, isInterfaceType, isIntrospectionType, isObjectType, isSpecifiedDirective, isSpecifiedScalarType, isTypeDefinitionNode, Kind, parse, printType, visit } from 'graphql'
import { isRecord } from '../../shared/records'
import { ROOT_NAMES } from '../core/definition'
import type { FieldGuard } from '../core/execution'
import { typeNameOf } from '../core/selection'
import { isPlain, markPlain, schemaFields } from '../core/source-rules'
import { stitch } from '../plans/stitch'
import type { Module, ResolverEntry } from './load'
import { applyMiddleware } from './middleware'
import { applyTransforms, resolvedBy, resolverMap } from './wiring'

export const ROOTS = Object.values(ROOT_NAMES)

export interface Ingredients {
  /** Reached by delegation. */
  subschemas: SubschemaConfig[]
  /** Local schemas whose types go into the gateway as they are, so that a module's resolvers get their real parents. */
  embedded: GraphQLSchema[]
  /** Those that lend the types that the modules name, and nothing else. */
  unmounted: GraphQLSchema[]
  modules: Module[]
}

export function ownTypes(schema: GraphQLSchema): GraphQLNamedType[] {
  return Object.values(schema.getTypeMap()).filter(type => !isIntrospectionType(type) && !isSpecifiedScalarType(type))
}

/** The modules' SDL as one document that extends the types for which `exists` holds. `type Query` and `extend type Query` are alike. */
export function joinSDL(modules: Module[], exists: (type: string) => boolean, unmounted: GraphQLSchema[] = []): DocumentNode {
  const defined = new Set<string>()
  const definitions = modules.flatMap(module => module.definitions).map((node) => {
    if ((node.kind !== Kind.OBJECT_TYPE_DEFINITION && node.kind !== Kind.OBJECT_TYPE_EXTENSION) || !ROOTS.includes(node.name.value)) return node
    const isFirst = !exists(node.name.value) && defined.size < defined.add(node.name.value).size
    return { ...node, kind: isFirst ? Kind.OBJECT_TYPE_DEFINITION : Kind.OBJECT_TYPE_EXTENSION } as DefinitionNode
  })

  for (const node of definitions) if (isTypeDefinitionNode(node)) defined.add(node.name.value)
  function borrow(name: string): void {
    const lender = defined.has(name) || ROOTS.includes(name) || exists(name) ? undefined : unmounted.find(schema => schema.getType(name))
    const type = lender?.getType(name)
    if (!type || isSpecifiedScalarType(type)) return
    defined.add(name)
    // A field that leads back to a root would mount the source after all.
    definitions.push(...visit(parse(printType(type), { noLocation: true }), { FieldDefinition: field => ROOTS.includes(typeNameOf(field.type)) ? null : undefined }).definitions)
    if (isInterfaceType(type)) for (const object of lender!.getPossibleTypes(type)) borrow(object.name)
  }
  // The list grows while it is read.
  for (const node of unmounted.length ? definitions : []) visit(node, { NamedType: ({ name }) => borrow(name.value), ObjectTypeExtension: ({ name }) => borrow(name.value) })
  return { kind: Kind.DOCUMENT, definitions }
}

export function assembleStandalone(module: Module): GraphQLSchema {
  const schema = makeExecutableSchema({ typeDefs: joinSDL([module], () => false), resolvers: resolverMap([module]) })
  applyMiddleware(schema, [module])
  return applyTransforms(schema, [module])
}

/** The sources alone. The modules' SDL is checked against this. */
export function assembleBase({ subschemas, embedded }: Ingredients, more: Parameters<typeof stitch>[1] = {}): GraphQLSchema {
  return stitch(subschemas, {
    ...more,
    embedded,
    types: embedded.flatMap(ownTypes),
    directives: embedded.flatMap(schema => schema.getDirectives().filter(directive => !isSpecifiedDirective(directive))),
  })
}

export interface Gateway {
  schema: GraphQLSchema
  /** The middleware on the fields of sources with rules, by origin. */
  guards: Map<string, FieldGuard>
}

export function assembleGateway(ingredients: Ingredients, exists: (type: string) => boolean): Gateway {
  const { embedded, unmounted, modules } = ingredients
  const typeDefs = joinSDL(modules, exists, unmounted)
  const embeddedResolvers = embedded.map(resolversOf)
  const anchored = modules.map(({ resolvers }) => ({ resolvers: resolvers.map(entry => anchor(entry, ingredients)) }))
  const schema = assembleBase(ingredients, {
    typeDefs: typeDefs.definitions.length ? typeDefs : undefined,
    resolvers: resolverMap([...embeddedResolvers, ...anchored]),
  })

  const extended = resolvedBy(modules)
  const roots = getRootTypes(schema)
  for (const { name } of embedded.flatMap(ownTypes)) {
    const type = schema.getType(name)
    if (type && !roots.has(type as never)) acceptDelegated(type, extended)
  }
  keepPlainMarks(schema, [...embeddedResolvers, ...modules])
  const guards = applyMiddleware(schema, modules)
  return { schema: applyTransforms(schema, modules), guards }
}

/** Where only a module's field is selected, the stitcher would have nothing to ask the source for, and fail. */
function anchor(entry: ResolverEntry, { subschemas }: Ingredients): ResolverEntry {
  const { type, field, value } = entry
  const isField = !!field && !field.startsWith('__') && !ROOTS.includes(type)
  if (!isField || !subschemas.some(({ schema }) => isObjectType(schema.getType(type)))) return entry
  return { ...entry, value: { selectionSet: '{ __typename }', ...isRecord(value) ? value : { resolve: value } } }
}

/** The stitcher binds each resolver anew. A module's is plain if its `selectionSet` says what it reads. */
function keepPlainMarks(schema: GraphQLSchema, owners: Pick<Module, 'resolvers'>[]): void {
  const entries = owners.flatMap(({ resolvers }) => resolvers)
  const given = new Map(entries.map(({ type, field, value }) => [`${type}.${field}`, value]))
  for (const { field, coordinate } of schemaFields(schema)) {
    const resolver = given.get(coordinate)
    const wasPlain = isRecord(resolver) ? !!resolver.selectionSet : isPlain(resolver as object | undefined)
    if (wasPlain && 'resolve' in field && field.resolve) markPlain(field.resolve)
  }
}

// The stitcher replaces the resolver of a field with an object type, unless that resolver is in its map.
function resolversOf(schema: GraphQLSchema): Pick<Module, 'resolvers'> {
  return {
    resolvers: ownTypes(schema).filter(isObjectType).flatMap(type => Object.values(type.getFields())
      .flatMap(({ name, resolve }) => resolve ? { label: '', type: type.name, field: name, value: resolve } : [])),
  }
}

/** A local type's value can also come from a delegation, already resolved, and its resolvers must then stand back. */
function acceptDelegated(type: GraphQLNamedType, extended: Set<string>): void {
  if (isAbstractType(type) && type.resolveType) {
    const { resolveType } = type
    type.resolveType = (value, ...rest) => isExternalObject(value) ? value.__typename : resolveType(value, ...rest)
  }
  if (!isObjectType(type)) return
  const { isTypeOf } = type
  if (isTypeOf) type.isTypeOf = (value, context, info) => isExternalObject(value) || isTypeOf(value, context, info)
  for (const field of Object.values(type.getFields())) {
    const { resolve } = field
    if (!resolve || resolve === defaultMergedResolver || extended.has(`${type.name}.${field.name}`)) continue
    field.resolve = (parent, args, context, info) => (isExternalObject(parent) ? defaultMergedResolver : resolve)(parent, args, context, info)
  }
}
