// Makes each `@resolve` a resolver of its module. What it needs of its parent is known before the sources are stitched,
// and what it calls only afterwards.
import type { SubschemaConfig } from '@graphql-tools/delegate'
import type { FieldNode, GraphQLSchema, SelectionSetNode } from 'graphql'
import { getNamedType, isAbstractType, isObjectType, Kind, print } from 'graphql'
import type { Context } from '../../core/caller'
import { memoizeByIdentity } from '../../core/memoize'
import type { Resolver } from '../../execute/state'
import type { Graph, Join } from '../fetch/plan'
import { markSelected } from '../fetch/planner'
import type { Plans } from '../fetch/plans'
import type { Service } from '../fetch/service'
import { fieldIn } from '../fetch/service'
import type { Module, ResolverEntry } from '../modules/load'
import { CompositionError, describePlace } from '../modules/load'
import { isCustomLeaf } from '../schema/leaves'
import type { Finder } from './batches'
import type { JoinDirective } from './directive'
import { createPathReader } from './paths'
import type { KeyType } from './resolvers'
import { aliasOf, fromFetchedParent, fromFinder, fromLoader, fromLocalRoot, fromParent, fromService } from './resolvers'
import type { Origin, Target } from './target'
import { endsInLeaf, fieldsAlong, findTarget, selectionOfPath } from './target'

/** A source, as `from` sees it. */
export interface JoinSource extends Origin {
  /** Absent where its resolvers run in the gateway itself. */
  called?: { service: Service, subschema: SubschemaConfig }
}

export interface PendingJoin {
  directive: JoinDirective
  entry: ResolverEntry
  atSet: SelectionSetNode
  /** Whether `at` names an object that a source sends. */
  isFetchedObject: boolean
  /** Set by `bindJoins`. */
  resolve?: Resolver
  target?: Target
}

export function prepareJoin(directive: JoinDirective, sources: JoinSource[]): PendingJoin {
  const { typeName, fieldName, at, from, node } = directive
  const fields = fieldsAlong(at, typeName, sources.flatMap(({ schemas }) => schemas))
  const fetched = fieldsAlong(at, typeName, sources.flatMap(({ schemas, called }) => called ? schemas : []))
  const isFetchedObject = from === undefined && fetched.length === at.length && !endsInLeaf(fetched)
  const atSet = selectionOfPath(fields)

  const resolve: Resolver = (...call) => join.resolve!(...call)
  const selectionSet = isFetchedObject ? memoizeByIdentity((field: FieldNode) => selectAt(at, field)) : print(atSet)
  const entry = { label: describePlace(node), type: typeName, field: fieldName, value: { selectionSet, resolve } }
  const join: PendingJoin = { directive, entry, atSet, isFetchedObject }
  return join
}

function selectAt([name, ...rest]: string[], field: FieldNode): SelectionSetNode {
  const node: FieldNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: name! } }
  const selection: FieldNode = rest.length
    ? { ...node, selectionSet: selectAt(rest, field) }
    : { ...node, alias: { kind: Kind.NAME, value: aliasOf(field) }, selectionSet: markSelected(field.selectionSet!) }
  return { kind: Kind.SELECTION_SET, selections: [selection] }
}

/** By coordinate, the local source that each join to one gets its values from. */
export function localTargetsOf(joins: PendingJoin[], sources: JoinSource[]): Map<string, GraphQLSchema> {
  return new Map(joins.flatMap(({ directive: { coordinate, from } }) => {
    const source = sources.find(({ name, called }) => !called && from?.startsWith(`${name}.`))
    return source ? [[coordinate, source.schemas[0]!]] : []
  }))
}

export interface JoinParts {
  graph: Graph
  plans: Plans
  sources: JoinSource[]
  modules: Module[]
}

/** Gives each join its resolver, and the graph those that fetch plans can run. Local resolvers must be in place. */
export function bindJoins(joins: PendingJoin[], parts: JoinParts): void {
  const { graph, sources, modules } = parts
  const origins = [...sources, ...modules.map(({ name }): Origin => ({ name, schemas: [graph.schema] }))]
  const loaders = modules.flatMap(module => Object.keys(module.loaders ?? {}))

  collectingFaults(joins, join => join.target = findTarget(join.directive, origins, loaders))
  for (const join of joins) {
    const { directive } = join
    join.resolve = resolverOf(join, join.target!, parts)
    // graphql-tools wraps a resolver, to complete a merged object that it takes for a local one. These are complete.
    const isComplete = join.isFetchedObject || graph.joins.has(directive.coordinate)
    if (isComplete) fieldIn(graph.schema, directive.typeName, directive.fieldName)!.resolve = join.resolve
  }
}

/** So that one build reports them all. */
function collectingFaults(joins: PendingJoin[], check: (join: PendingJoin) => unknown): void {
  const problems: string[] = []
  for (const join of joins) {
    try {
      check(join)
    }
    catch (error) {
      if (!(error instanceof CompositionError)) throw error
      problems.push(...error.problems)
    }
  }
  if (problems.length) throw new CompositionError(problems)
}

function keyTypeOf({ at, typeName }: JoinDirective, schema: GraphQLSchema): KeyType {
  const field = fieldsAlong(at, typeName, [schema])[at.length - 1]
  const type = field && getNamedType(field.type)
  return isCustomLeaf(type) ? type : undefined
}

type Batch = (keys: unknown, context: Context) => unknown
type Loader = Batch | { batch: Batch, maxBatchSize?: number }

/** Its rows may be more or fewer than its keys, which a DataLoader refuses. */
async function loadRows(loader: Loader, keys: unknown[], context: Context): Promise<unknown[]> {
  const { batch, maxBatchSize = keys.length } = typeof loader === 'function' ? { batch: loader } : loader
  const loads = Array.from({ length: Math.ceil(keys.length / maxBatchSize) }, (_, at) =>
    batch(keys.slice(at * maxBatchSize, (at + 1) * maxBatchSize), context))
  return (await Promise.all(loads)).flat()
}

function resolverOf(pending: PendingJoin, target: Target, { graph, plans, sources, modules }: JoinParts): Resolver {
  const { directive, atSet } = pending
  const { coordinate, typeName, fieldName, at, matchBy: path } = directive
  const { schema } = graph
  const own = fieldIn(schema, typeName, fieldName)!
  const read = createPathReader(schema, { names: at, typeName, own, isAnswer: target.kind === 'parent' })
  if (target.kind === 'parent') return pending.isFetchedObject ? fromFetchedParent(directive, read) : fromParent(read)

  const { type } = own
  const returned = getNamedType(type)
  const rootField = target.kind === 'root' ? target.field : target
  const readRowKey = path && createPathReader(schema, { names: path, typeName: returned.name })
  const matching = { coordinate, type, rootField, readRowKey }
  if (target.kind === 'loader') {
    if (!path) return fromLoader(read, target.name)
    const loader: Loader = Object.assign({}, ...modules.map(module => module.loaders))[target.name]
    const find: Finder['find'] = (keys, { context }) => loadRows(loader, keys as unknown[], context)
    return fromFinder(read, { ...matching, isBatched: true, find })
  }

  const { field, argument, isBatched } = target
  const { called } = sources.find(({ name }) => name === target.origin) ?? {}
  const keyType = keyTypeOf(directive, schema)
  const schemas = called ? [called.service.schema, schema] : [schema]
  const matchSet = path && selectionOfPath(fieldsAlong(path, returned.name, schemas))
  if (!called) {
    const shown = fieldIn(schema, 'Query', field.name)!
    const root = { field: shown, argument: shown.args.find(({ name }) => name === argument.name)!, isBatched }
    return fromLocalRoot(read, root, { ...matching, matchSet, keyType }, schema)
  }

  const join = {
    coordinate,
    service: called.service,
    rootField: field,
    argument: argument.name,
    isBatched,
    at,
    atSet,
    matchBy: path && { path, set: matchSet! },
    onlyType: isObjectType(returned) && isAbstractType(getNamedType(field.type)) ? returned.name : undefined,
  } as Join
  graph.joins.set(coordinate, join)
  graph.requirements.set(coordinate, () => atSet)
  return fromService(read, join, { plans, subschema: called.subschema, matching, keyType })
}
