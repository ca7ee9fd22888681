// A key is the text of a JSON list: the values of some columns as the database holds them. It finds related rows in a
// later statement, and has passed through no `fromDriver` and no double on the way.
import type { SQL, SQLWrapper } from 'drizzle-orm'
import { is, sql, SQL as Expression } from 'drizzle-orm'
import type { Entity, Field } from './model'
import type { Scope } from './scope'
import { columnsAt, commas, jsonArray, tableAt } from './sql'

export function keySQL(scope: Scope, entity: Entity, level: number, fields: Field[]): SQL {
  const columns = columnsAt(entity, level, fields)
  if (scope.isPostgres) return sql`${jsonArray(scope, columns.map(column => sql`(${column})::text`))}::text`

  const values = columns.map(column => sql`case typeof(${column})
    when 'blob' then json_array(hex(${column})) when 'real' then json(quote(${column})) else ${column} end`)
  return sql`(${jsonArray(scope, values)} || '')`
}

/** The key of a row that a hook or a module made, from its values as Drizzle takes them. */
export function keyOfValues({ isPostgres }: Scope, fields: Field[], row: Record<string, unknown>): string {
  const items = fields.map(({ column, key }) => {
    const value = row[key] == null ? null : column.mapToDriverValue(row[key])
    if (is(value, Expression)) {
      throw new Error(`Related rows cannot be found by "${key}", whose \`toDriver\` gives SQL.`)
    }
    if (value === null) return 'null'
    if (value instanceof Uint8Array) {
      const hex = Buffer.from(value).toString('hex')
      return JSON.stringify(isPostgres ? `\\x${hex}` : [hex])
    }
    if (typeof value === 'object') return JSON.stringify(value instanceof Date ? value : JSON.stringify(value))
    return isPostgres || typeof value === 'string' ? JSON.stringify(String(value)) : String(value)
  })
  return `[${items.join()}]`
}

/** A list of keys as a table, with a fixed number of parameters however long it is. */
export interface KeyTable {
  source: SQL
  /** The place of the current key in the list, from 0. */
  index: SQL
  values: SQL[]
}

export function keyTable(scope: Scope, entity: Entity, fields: Field[], keys: string[]): KeyTable {
  if (!scope.isPostgres) {
    return {
      source: sql`json_each(${`[${keys.join()}]`}) "_keys"`,
      index: sql`"_keys"."key"`,
      values: valuesOfSQLiteKey(sql`"_keys"."value"`, fields),
    }
  }

  const tuples = keys.map(key => JSON.parse(key) as (string | null)[])
  const names = fields.map((_, index) => sql.identifier(`_${index}`))
  const lists = columnsAt(entity, 0, fields).map((column, index) => {
    // The second argument only gives the parameter its type, whose name Drizzle does not always know.
    const typed = sql`array(select ${column} from ${tableAt(entity, 0)} where false)`
    return sql`coalesce(${arrayLiteral(tuples.map(tuple => tuple[index]!))}, ${typed})`
  })
  return {
    source: sql`unnest(${commas(lists)}) with ordinality "_keys" (${commas(names)}, "place")`,
    index: sql`"_keys"."place" - 1`,
    values: names.map(name => sql`"_keys".${name}`),
  }
}

export function valuesOfSQLiteKey(key: SQLWrapper, fields: Field[]): SQL[] {
  return fields.map(({ isOrdered }, index) => {
    const path = (below = ''): SQL => sql.raw(`'$[${index}]${below}'`)
    const value = sql`json_extract(${key}, ${path()})`
    // `unhex` needs SQLite 3.41, so it is kept to the columns that can hold a blob.
    return isOrdered ? value : sql`coalesce(unhex(json_extract(${key}, ${path('[0]')})), ${value})`
  })
}

function arrayLiteral(items: (string | null)[]): string {
  return `{${items.map(item => item === null ? 'NULL' : `"${item.replace(/["\\]/g, '\\$&')}"`).join()}}`
}
