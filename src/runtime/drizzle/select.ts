// The SQL that reads a plan.
import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Condition } from './conditions'
import { joinCanFail, underRule } from './conditions'
import type { MakeStatement } from './database'
import { select } from './database'
import { keySQL, keyTable, valuesOfSQLiteKey } from './keys'
import type { Field, Relation } from './model'
import type { Lookup, RelationPlan, RowSet, Selection } from './plan'
import { customColumnsOf } from './plan'
import type { Scope } from './scope'
import { all, columnsAt, commas, jsonArray, keepJSON, pairwiseEqual, resultColumns, tableAt } from './sql'

/**
 * How one statement gives the rows of a selection.
 * A row's JSON lists `columns`, `keys` and `nested`, in that order.
 */
export interface Layout {
  selection: Selection
  columns: Field[]
  /** Beside the JSON. */
  customColumns: Field[]
  /** The relations for which the row holds a key. */
  keys: Relation[]
  /** The relations that the statement reads too. */
  nested: { plan: RelationPlan, layout: Layout }[]
  /** Those that a later statement reads. */
  deferred: RelationPlan[]
}

/**
 * Nests relations in the statement for as long as it could not produce more than `allowance` rows, whatever the data.
 * The others wait for a statement of their own, by when it is known how many parents they really have.
 */
export function layOut(selection: Selection, rowCount: number, allowance: number): Layout {
  let left = allowance - rowCount

  function visit(current: Selection, parents: number): Layout {
    const nested: Layout['nested'] = []
    const deferred: RelationPlan[] = []
    for (const plan of current.relations) {
      const rows = parents * Math.max(1, plan.rows.limit)
      if (rows > left || customColumnsOf(plan.selection).length) {
        deferred.push(plan)
        continue
      }
      left -= rows
      nested.push({ plan, layout: visit(plan.selection, rows) })
    }
    return {
      selection: current,
      columns: [...current.columns, ...current.spareColumns].filter(({ isCustom }) => !isCustom),
      customColumns: customColumnsOf(current),
      keys: [...new Set([...current.openRelations, ...deferred.map(({ relation }) => relation)])],
      nested,
      deferred,
    }
  }
  return visit(selection, Math.max(1, rowCount))
}

/** The JSON of the row at `level`. */
export function rowSQL(scope: Scope, { selection: { entity }, columns, keys, nested }: Layout, level: number): SQL {
  return jsonArray(scope, [
    ...columns.map(field => field.read(entity.at(level)[field.key]!)),
    ...keys.map(({ sourceKey }) => keySQL(scope, entity, level, sourceKey)),
    ...nested.map(({ plan, layout }) => nestedSQL(scope, plan, layout, level)),
  ])
}

export function customSQL({ selection, customColumns }: Layout, level: number): SQL[] {
  return columnsAt(selection.entity, level, customColumns).map(column => sql`${column}`)
}

function nestedSQL(scope: Scope, { relation, rows }: RelationPlan, layout: Layout, parentLevel: number): SQL {
  const parentKey = columnsAt(relation.source, parentLevel, relation.sourceKey).map(column => sql`${column}`)
  const source = rowsSQL(rows, joinTo(parentKey, relation, rows))
  const query = sql`select ${rowSQL(scope, layout, rows.level)} as "row" from ${source}`
  if (!relation.isList) return keepJSON(scope, sql`(${query})`)
  return scope.isPostgres ? sql`to_json(array(${query}))` : sql`json(${sqliteList(query)})`
}

function sqliteList(query: SQL): SQL {
  return sql`(select json_group_array(json("row")) from (${query}))`
}

function joinTo(parentKey: SQL[], relation: Relation, { level }: RowSet): Condition {
  const ownKey = columnsAt(relation.target, level, relation.targetKey)
  return { sql: pairwiseEqual(ownKey, parentKey), canFail: joinCanFail(relation) }
}

/** From the table to `offset`. */
function rowsSQL({ entity, level, visible, conditions, order, limit, offset }: RowSet, join?: Condition): SQL {
  const clauses = [
    sql`${tableAt(entity, level)} where ${underRule(visible, join ? [join, ...conditions] : conditions)}`,
    order.length ? sql`order by ${commas(order)}` : undefined,
    sql`limit ${limit}`,
    offset ? sql`offset ${offset}` : undefined,
  ]
  return sql.join(clauses.filter(clause => clause !== undefined), sql` `)
}

export function selectRows(scope: Scope, rows: RowSet, layout: Layout): MakeStatement {
  return select(resultColumns(scope, rowSQL(scope, layout, rows.level), customSQL(layout, rows.level)), rowsSQL(rows))
}

/** Gives `[<place of a key>, <row>]` for the rows of all keys, and stops after `maxRows` of them. */
export function selectByKeys(
  scope: Scope,
  { relation, rows }: Lookup,
  layout: Layout,
  keys: string[],
  maxRows: number,
): MakeStatement {
  const { entity, level } = rows
  const table = keyTable(scope, relation.source, relation.sourceKey, keys)
  const rowsOfKey = rowsSQL(rows, joinTo(table.values, relation, rows))
  const row = rowSQL(scope, layout, level)
  const custom = customSQL(layout, level)

  function statement(json: SQL, columns: SQL[], source: SQL): MakeStatement {
    const fields = resultColumns(scope, jsonArray(scope, [table.index, json]), columns)
    return select(fields, sql`${table.source} cross join ${source} limit ${maxRows}`)
  }

  if (scope.isPostgres) {
    const names = custom.map((_, index) => sql.identifier(`_${index}`))
    const query = sql`select ${commas([row, ...custom])} from ${rowsOfKey}`
    const source = sql`lateral (${query}) "_rows" (${commas([sql`"row"`, ...names])})`
    return statement(sql`"_rows"."row"`, names.map(name => sql`"_rows".${name}`), source)
  }

  // SQLite has no lateral join, but `json_each` may take a correlated subquery.
  const each = (json: SQL): SQL => sql`json_each(${sqliteList(sql`select ${json} as "row" from ${rowsOfKey}`)}) "_rows"`
  if (!custom.length) return statement(sql`json("_rows"."value")`, [], each(row))

  // Only JSON passes through that, so for a custom column the subquery just picks the rows.
  const { identity, isPicked } = sqliteIdentity(scope, rows, sql`"_rows"."value"`)
  return statement(row, custom, sql`${each(identity)} cross join ${tableAt(entity, level)} on ${isPicked}`)
}

/** What names a row, and the condition that finds it again by that name. */
function sqliteIdentity(scope: Scope, { entity, level }: RowSet, picked: SQL): { identity: SQL, isPicked: SQL } {
  const { primaryKey } = entity
  const rowid = sql`${sql.identifier(`_${level}`)}.rowid`
  if (!primaryKey.length) return { identity: rowid, isPicked: sql`${rowid} = ${picked}` }

  const values = valuesOfSQLiteKey(picked, primaryKey)
  const matches = columnsAt(entity, level, primaryKey).map((column, index) => sql`${column} is ${values[index]}`)
  return { identity: keySQL(scope, entity, level, primaryKey), isPicked: all(matches) }
}
