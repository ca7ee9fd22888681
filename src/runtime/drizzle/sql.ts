// Small pieces of SQL that reads, writes and filters share.
import type { Column, SQL, SQLWrapper } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Entity, Field } from './model'

interface Dialect {
  isPostgres: boolean
}

export function tableAt({ table }: Entity, level: number): SQL {
  return level ? sql`${table} ${sql.identifier(`_${level}`)}` : sql`${table}`
}

export function columnsAt(entity: Entity, level: number, fields: Field[]): Column[] {
  return fields.map(({ key }) => entity.at(level)[key]!)
}

export const commas = (items: SQLWrapper[]): SQL => sql.join(items, sql`, `)

export function all(conditions: (SQL | undefined)[]): SQL {
  const present = conditions.filter(condition => condition !== undefined)
  return present.length ? sql`(${sql.join(present, sql` and `)})` : sql`true`
}

export function any(conditions: SQL[]): SQL {
  return conditions.length ? sql`(${sql.join(conditions, sql` or `)})` : sql`false`
}

export function pairwiseEqual(left: SQLWrapper[], right: SQLWrapper[]): SQL {
  return all(left.map((value, index) => sql`${value} = ${right[index]}`))
}

// D1 allows a function 32 arguments.
const MAX_ARGUMENTS = 30

/** A JSON list of any length. `fromJSONArray` reads it. */
export function jsonArray({ isPostgres }: Dialect, items: SQLWrapper[]): SQL {
  const build = sql.raw(isPostgres ? 'json_build_array' : 'json_array')
  const array = (parts: SQLWrapper[]): SQL => sql`${build}(${commas(parts)})`
  return items.length <= MAX_ARGUMENTS ? array(items) : array(chunked(items, MAX_ARGUMENTS).map(array))
}

export function fromJSONArray(json: unknown, length: number): unknown[] {
  return length <= MAX_ARGUMENTS ? json as unknown[] : (json as unknown[][]).flat()
}

/** SQLite forgets that a text is JSON when it leaves a subquery, and would quote it. */
export function keepJSON({ isPostgres }: Dialect, expression: SQL): SQL {
  return isPostgres ? expression : sql`json(${expression})`
}

/** The columns of a statement: `json`, and those of custom types as `_0`, `_1` and so on. */
export function resultColumns(
  { isPostgres }: Dialect,
  json: SQL,
  custom: SQLWrapper[] = [],
): Record<string, SQL.Aliased> {
  const values: [string, SQLWrapper][] = [
    ['json', isPostgres ? sql`(${json})::text` : json],
    ...custom.map((column, index): [string, SQLWrapper] => [`_${index}`, sql`${column}`]),
  ]
  // Nested, since Drizzle strips the table's name from columns at the top of a selection.
  return Object.fromEntries(values.map(([name, value]) => [name, sql`${value}`.as(name)]))
}

export function chunked<Item>(items: Item[], size: number): Item[][] {
  const step = Math.max(1, Math.floor(size))
  const chunks: Item[][] = []
  for (let start = 0; start < items.length; start += step) chunks.push(items.slice(start, start + step))
  return chunks
}
