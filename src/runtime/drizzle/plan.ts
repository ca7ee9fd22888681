// What a field asks for, with every rule applied. Nothing here touches the database.
import type { SQL } from 'drizzle-orm'
import type { FieldNode, GraphQLField, GraphQLObjectType, GraphQLResolveInfo } from 'graphql'
import { getArgumentValues } from 'graphql'
import { fingerprint } from '../server/core/fingerprint'
import { collectFields, subselections } from '../server/core/selection'
import { isPlain, toOwnArguments } from '../server/core/source-rules'
import { VALUES } from './budget'
import type { Condition } from './conditions'
import { badInput } from './errors'
import { callerConditions, visibleSQL } from './filter'
import { hasOwnMiddleware } from './guards'
import type { Entity, Field, Relation } from './model'
import type { Args, RowLimit } from './options'
import { orderSQL } from './order'
import type { Scope } from './scope'
import { assertColumn, assertDepth } from './scope'

/** Which rows of a table, under the alias of `level`. */
export interface RowSet {
  entity: Entity
  level: number
  visible: SQL | undefined
  conditions: Condition[]
  order: SQL[]
  limit: number
  offset: number
}

/** What to read of each row. */
export interface Selection {
  entity: Entity
  columns: Field[]
  /** Not selected, but a guard may read them. */
  spareColumns: Field[]
  relations: RelationPlan[]
  /** Relations whose resolvers may have to load them, since their arguments can still change. */
  openRelations: Relation[]
  /** What each row counts towards the operation's values. */
  values: number
}

/** The rows that belong to a key. */
export interface Lookup {
  relation: Relation
  rows: RowSet
  selection: Selection
}

export interface RelationPlan extends Lookup {
  /** One relation can be asked for twice, with different arguments. */
  responseKey: string
  /** The fingerprint of its arguments, if something could change them before its resolver runs. */
  plannedArgs?: string
}

export function fieldsBelow(
  nodes: readonly FieldNode[],
  info: GraphQLResolveInfo,
  typeName?: string,
): Map<string, FieldNode[]> {
  const { fragments, variableValues, schema } = info
  const on = typeName ? { type: schema.getType(typeName) as GraphQLObjectType, schema } : undefined
  return collectFields(subselections(nodes), new Map(Object.entries(fragments)), { variables: variableValues, on })
}

/** What a module's resolver has named in its `selectionSet`. */
function neededBy(typeName: string, field: string, { schema }: GraphQLResolveInfo): string[] {
  type Stitching = { fieldNodesByField: Record<string, Record<string, FieldNode[]> | undefined> }
  const stitching = schema.extensions.stitchingInfo as Stitching | undefined
  return stitching?.fieldNodesByField[typeName]?.[field]?.map(node => node.name.value) ?? []
}

export async function planRows(
  scope: Scope,
  entity: Entity,
  level: number,
  args: Args,
  limits: RowLimit,
): Promise<RowSet> {
  const limit = (args.limit ?? limits.default) as number
  const offset = (args.offset ?? 0) as number
  if (limit < 0 || offset < 0) throw badInput('`limit` and `offset` cannot be negative.')
  if (limit > limits.max) throw badInput(`\`limit\` may be at most ${limits.max} here.`)

  const visible = await visibleSQL(scope, entity, level)
  const conditions = await callerConditions(scope, entity, level, args.where, 'read')
  const order = await orderSQL(scope, entity, level, args.orderBy)
  return { entity, level, visible, conditions, order, limit, offset }
}

export function planRelationRows(scope: Scope, relation: Relation, level: number, args: Args): Promise<RowSet> {
  return planRows(scope, relation.target, level, relation.isList ? args : { limit: 1 }, scope.relationLimit)
}

/** The selection of the field that is being resolved, for rows at level 1. */
export function planFieldSelection(scope: Scope, entity: Entity): Promise<Selection> {
  const { fieldNodes, parentType, fieldName } = scope.info
  return planSelection(scope, entity, 1, fieldNodes, parentType.getFields()[fieldName]!)
}

type Definition = GraphQLField<unknown, unknown>

async function planSelection(
  scope: Scope,
  entity: Entity,
  level: number,
  nodes: readonly FieldNode[],
  owner: Definition,
): Promise<Selection> {
  const { info } = scope
  const definitions = (info.schema.getType(entity.typeName) as GraphQLObjectType).getFields()
  const columns = new Set<string>()
  const relations: RelationPlan[] = []
  const openRelations = new Set<Relation>()
  let values = 0
  // Code around the field that gives these rows, or around one of theirs, may read any column to make its decision.
  let needsWholeRow = !isPlain(owner.resolve)

  for (const [responseKey, twins] of fieldsBelow(nodes, info, entity.typeName)) {
    const name = twins[0]!.name.value
    const definition = definitions[name]
    const relation = entity.relations.get(name)
    const isWrapped = !isPlain(definition?.resolve)

    for (const key of neededBy(entity.typeName, name, info)) columns.add(key)
    if (isWrapped) needsWholeRow = true
    if (entity.fields.has(name)) {
      assertColumn(scope, entity, 'query', name)
      columns.add(name)
    }
    values += relation ? VALUES.relation : VALUES.column
    const isModules = !!definition && !relation && !entity.fields.has(name)
    if (isWrapped || isModules) values += VALUES.usersCode
    if (!relation) continue

    assertDepth(scope, level)
    const argsCanChange = isWrapped && relation.isList
    if (argsCanChange) openRelations.add(relation)
    // Its own middleware is likely to change them.
    // A write cannot wait for it, since it must know its result before it commits.
    const isWrite = info.operation.operation === 'mutation'
    const awaitsMiddleware = argsCanChange && !isWrite && hasOwnMiddleware(scope, entity, name)
    if (awaitsMiddleware) {
      values += VALUES.awaitedRelation
      continue
    }

    const call = { node: twins[0]!, operation: info.operation, context: scope.context }
    const args = toOwnArguments(definition!, getArgumentValues(definition!, call.node, info.variableValues), call)
    relations.push({
      responseKey,
      relation,
      plannedArgs: argsCanChange ? fingerprint(args) : undefined,
      rows: await planRelationRows(scope, relation, level + 1, args),
      selection: await planSelection(scope, relation.target, level + 1, twins, definition!),
    })
  }

  const fields = [...entity.fields.values()]
  return {
    entity,
    columns: fields.filter(({ key }) => columns.has(key)),
    spareColumns: needsWholeRow ? fields.filter(({ key }) => !columns.has(key)) : [],
    relations,
    openRelations: [...openRelations],
    values,
  }
}

/** The most rows that one row can bring, itself included. */
export function worstCase({ relations }: Selection): number {
  return relations.reduce((sum, { rows, selection }) => sum + rows.limit * worstCase(selection), 1)
}

/** The most values that one row can bring. */
export function worstValues({ relations, values }: Selection): number {
  return relations.reduce((sum, { rows, selection }) => sum + rows.limit * worstValues(selection), values)
}

export function customColumnsOf({ columns, spareColumns }: Selection): Field[] {
  return [...columns, ...spareColumns].filter(({ isCustom }) => isCustom)
}
