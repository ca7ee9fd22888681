// What a write gives back, and how that becomes the rows of the mutation's result.
import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { ResultRow, Work } from './database'
import { CHECK_FAILED } from './errors'
import { ruleSQL, visibleSQL } from './filter'
import { keySQL } from './keys'
import type { Loader, Row } from './loader'
import type { Entity, Relation } from './model'
import { compareBy, tieBreakers } from './order'
import type { Action } from './permissions'
import type { Lookup, Selection } from './plan'
import { planFieldSelection, planRows } from './plan'
import type { Call, Scope } from './scope'
import { grantOf } from './scope'
import { customSQL, layOut, rowSQL } from './select'
import { fromJSONArray, jsonArray, keepJSON, resultColumns } from './sql'

export interface Returning {
  /** For the statement's `returning`. */
  columns: object
  /** Absent for a role that may write the table and not read it. */
  selection?: Selection
  /** Gives the written rows that the caller may see, with their relations. */
  read: (results: ResultRow[], loader: Loader) => Work<Row[]>
}

export async function planReturning({ scope, entity }: Call, action: Action): Promise<Returning> {
  const verdict = await verdictSQL(scope, entity, action)
  function columnsWith(items: SQL[], custom?: SQL[]): object {
    return resultColumns(scope, jsonArray(scope, [verdict, ...items]), custom)
  }

  const reading = scope.grants?.get(entity)?.query
  if (!reading) return { columns: columnsWith([]), read: nothing }

  const selection = await planFieldSelection(scope, entity)
  // An insert keeps the order of its values. Other writes reach rows in an order that hidden ones have a say in.
  const sortFields = action === 'insert' ? [] : await tieBreakers(scope, entity)
  const sortKey = jsonArray(scope, sortFields.map(field => field.read(entity.at(0)[field.key]!)))
  const compare = compareBy(sortFields)

  function shownOf(results: ResultRow[]): { shown: unknown, result: ResultRow }[] {
    const rows = results.map((result) => {
      const [, shown, key] = JSON.parse(result.json) as unknown[]
      return { shown, result, key: fromJSONArray(key, sortFields.length) }
    })
    return rows.filter(({ shown }) => shown !== null).sort((a, b) => compare(a.key, b.key))
  }

  // `returning` may see other rows as they were before the write. Where that could matter, rows are read again
  // after it.
  const looksAtOtherRows = selection.relations.length > 0 || reading.where !== true
  if (action !== 'delete' && looksAtOtherRows && entity.primaryKey.length) {
    const rows = await planRows(scope, entity, 1, { limit: 1 }, scope.limit)
    const lookup: Lookup = { relation: identityOf(entity), rows, selection }
    return {
      selection,
      columns: columnsWith([keySQL(scope, entity, 0, entity.primaryKey), sortKey]),
      * read(results, loader) {
        const found = yield* loader.lookUp(lookup, shownOf(results).map(({ shown }) => shown as string))
        yield* loader.finish()
        return found.flat()
      },
    }
  }

  const layout = layOut(selection, 1, 0)
  // A delete reaches only rows that could be seen.
  const visible = action === 'delete' ? undefined : await visibleSQL(scope, entity, 0)
  const row = rowSQL(scope, layout, 0)
  const shown = visible ? keepJSON(scope, sql`case when ${visible} then ${row} end`) : row
  return {
    selection,
    columns: columnsWith([shown, sortKey], customSQL(layout, 0)),
    * read(results, loader) {
      const rows = shownOf(results).map(each => loader.decode(layout, each.shown, each.result))
      yield* loader.finish()
      return rows
    },
  }
}

/**
 * A row that fails the role's `check` raises an error.
 * The database then undoes the write, with no transaction of ours.
 */
async function verdictSQL(scope: Scope, entity: Entity, action: Action): Promise<SQL> {
  const check = await ruleSQL(scope, entity, 0, grantOf(scope, entity, action).check)
  if (!check) return sql`0`
  // `random` keeps a planner from raising the error in advance.
  const text = `'${CHECK_FAILED}' || random()`
  const failure = scope.isPostgres ? `(${text})::int` : `json_extract('{}', ${text})`
  return sql`case when ${check} then 0 else ${sql.raw(failure)} end`
}

/** The relation of each row to itself. */
function identityOf(entity: Entity): Relation {
  const { primaryKey } = entity
  return { key: '', source: entity, target: entity, isList: false, sourceKey: primaryKey, targetKey: primaryKey }
}

// eslint-disable-next-line require-yield
function* nothing(): Work<Row[]> {
  return []
}
