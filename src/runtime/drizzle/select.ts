import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { FieldNode, GraphQLObjectType, GraphQLResolveInfo } from 'graphql'
import { getArgumentValues } from 'graphql'
import { collectFields, subselections } from '../server/core/selection'
import { chunked } from './database'
import { badInput } from './errors'
import { whereSQL } from './filter'
import type { Entity, Relation } from './model'
import type { Args, RowLimit } from './options'
import type { Scope } from './scope'
import { all, assertColumn, assertDepth, from, joinOf } from './scope'

/** A row's loaded relations, by response key, since one relation can be asked for twice with different arguments. */
export const RELATIONS = Symbol('relations')

export type Row = Record<string, unknown> & { [RELATIONS]?: Record<string, unknown> }

/** An expression that gives a row as JSON, and the way back from that JSON. */
export interface Projection<Value = Row> {
  sql: SQL
  decode: (json: unknown) => Value
}

// D1 allows a function 32 arguments.
const MAX_ARGUMENTS = 30

export function jsonArray({ isPostgres }: Scope, items: SQL[]): Projection<unknown[]> {
  const array = (parts: SQL[]): SQL => sql`${sql.raw(isPostgres ? 'json_build_array' : 'json_array')}(${sql.join(parts, sql`, `)})`
  if (items.length <= MAX_ARGUMENTS) return { sql: array(items), decode: json => json as unknown[] }
  return { sql: array(chunked(items, MAX_ARGUMENTS).map(array)), decode: json => (json as unknown[][]).flat() }
}

export function fieldsBelow(nodes: readonly FieldNode[], { fragments, variableValues, schema }: GraphQLResolveInfo, typeName?: string): Map<string, FieldNode[]> {
  const on = typeName ? { type: schema.getType(typeName) as GraphQLObjectType, schema } : undefined
  return collectFields(subselections(nodes), new Map(Object.entries(fragments)), { variables: variableValues, on })
}

/** What a module's resolver has named in its `selectionSet`. */
function neededBy(typeName: string, field: string, { schema }: GraphQLResolveInfo): FieldNode[] {
  const stitching = schema.extensions.stitchingInfo as { fieldNodesByField: Record<string, Record<string, FieldNode[]> | undefined> } | undefined
  return stitching?.fieldNodesByField[typeName]?.[field] ?? []
}

/** The selected columns and relations of the row at `level`. */
export async function project(scope: Scope, entity: Entity, level: number, nodes: readonly FieldNode[], info: GraphQLResolveInfo, depth = 0): Promise<Projection & { hasRelations: boolean }> {
  const columns = new Set<string>()
  const relations: [key: string, Projection<unknown>][] = []
  for (const [key, twins] of fieldsBelow(nodes, info, entity.typeName)) {
    const name = twins[0]!.name.value
    const relation = entity.relations.get(name)
    for (const needed of neededBy(entity.typeName, name, info)) if (entity.fields.has(needed.name.value)) columns.add(needed.name.value)
    if (entity.fields.has(name)) {
      assertColumn(scope, entity, 'query', name)
      columns.add(name)
    }
    if (!relation) continue
    assertDepth(scope, depth + 1)
    const args = getArgumentValues((info.schema.getType(entity.typeName) as GraphQLObjectType).getFields()[name]!, twins[0]!, info.variableValues)
    relations.push([key, await projectRelation(scope, relation, level + 1, joinOf(entity, relation, level), args, await project(scope, relation.target, level + 1, twins, info, depth + 1))])
  }

  const fields = [...columns].map(key => entity.fields.get(key)!)
  const array = jsonArray(scope, [...fields.map(field => field.read(entity.at(level)[field.key]!)), ...relations.map(([, relation]) => relation.sql)])
  return {
    sql: array.sql,
    hasRelations: !!relations.length,
    decode(json) {
      const values = array.decode(json)
      const row: Row = {}
      let index = 0
      for (const { key, decode } of fields) row[key] = decode(values[index++])
      if (relations.length) row[RELATIONS] = Object.create(null)
      for (const [key, { decode }] of relations) row[RELATIONS]![key] = decode(values[index++])
      return row
    },
  }
}

async function projectRelation(scope: Scope, { target, isList }: Relation, level: number, join: SQL, args: Args, row: Projection): Promise<Projection<unknown>> {
  const rows = sql`select ${row.sql} as ${sql.identifier('row')} from ${await rowsSQL(scope, target, level, isList ? args : { limit: 1 }, scope.relationLimit, [join])}`
  if (!isList) return { sql: scope.isPostgres ? sql`(${rows})` : sql`json((${rows}))`, decode: json => json && row.decode(json) }
  return {
    sql: scope.isPostgres ? sql`to_json(array(${rows}))` : sql`json((select json_group_array(json("row")) from (${rows})))`,
    decode: json => (json as unknown[]).map(row.decode),
  }
}

/** From `from` to `offset`. The primary key breaks ties, so that pages neither overlap nor skip. */
export async function rowsSQL(scope: Scope, entity: Entity, level: number, args: Args, limits: RowLimit, conditions: SQL[] = []): Promise<SQL> {
  const [limit, offset] = [(args.limit ?? limits.default) as number, (args.offset ?? 0) as number]
  if (limit < 0 || offset < 0) throw badInput('`limit` and `offset` cannot be negative.')
  if (limit > limits.max) throw badInput(`\`limit\` may be at most ${limits.max} here.`)

  const columns = entity.at(level)
  const order = ((args.orderBy ?? []) as Record<string, string | null>[]).flatMap((item) => {
    const entries = Object.entries(item).filter(([, direction]) => direction)
    // GraphQL does not keep the order of an input's keys.
    if (entries.length > 1) throw badInput('Each item of `orderBy` takes one column. To order by several, pass a list.')
    return entries.map(([key, direction]) => {
      assertColumn(scope, entity, 'query', key)
      return sql`${columns[key]} ${sql.raw(direction === 'desc' ? 'desc nulls first' : 'asc nulls last')}`
    })
  })
  order.push(...entity.primaryKey.map(({ key }) => sql`${columns[key]}`))

  const where = all([...conditions, await whereSQL(scope, entity, level, args.where)])
  return sql`${from(entity, level)} where ${where}${order.length ? sql` order by ${sql.join(order, sql`, `)}` : undefined} limit ${limit}${offset ? sql` offset ${offset}` : undefined}`
}
