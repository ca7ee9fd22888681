import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { isRecord } from '../shared/records'
import type { Database, Statement } from './database'
import { asJSON, chunked, maxParameters, parseRows, runAtomically, selectJSON } from './database'
import { badInput, CHECK_FAILED, forbidden } from './errors'
import { ruleSQL, visibleSQL, whereSQL } from './filter'
import type { Args } from './options'
import type { Call } from './reads'
import { all, assertColumn, evaluate, from, grantOf } from './scope'
import type { Row } from './select'
import { jsonArray, project } from './select'

type Write = 'insert' | 'update' | 'delete'

/** A caller's values as Drizzle takes them, under the role's presets. */
async function valuesOf({ scope, entity }: Call, action: Write, given: Args[]): Promise<Args[]> {
  const preset = await evaluate(scope, grantOf(scope, entity, action).preset)
  if (!isRecord(preset) || Object.values(preset).includes(undefined)) throw forbidden(`Your role may not ${action} "${entity.key}" now: a preset has no value.`)
  const unknown = Object.keys(preset).find(key => !entity.fields.has(key))
  if (unknown) throw new Error(`A preset of "${entity.key}" names "${unknown}", which is no column.`)

  return given.map(values => ({
    ...Object.fromEntries(Object.entries(values).map(([key, value]) => {
      assertColumn(scope, entity, action, key)
      return [key, entity.fields.get(key)!.encode(value)]
    })),
    ...preset,
  }))
}

/**
 * Runs a write, and gives the rows of it that the caller may see. The role's `check` is part of `returning`, where a row
 * that fails it raises an error. The database then undoes the write by itself, which needs no interactive transaction.
 */
async function write(call: Call, action: Write, plan: (returning: object) => ((db: Database) => Statement)[]): Promise<Row[]> {
  const { db, scope, entity, info } = call
  const { check } = grantOf(scope, entity, action)
  // `random` keeps a planner from raising the error in advance.
  const failure = sql.raw(scope.isPostgres ? `('${CHECK_FAILED}' || random())::int` : `json_extract('{}', '${CHECK_FAILED}' || random())`)
  const verdict = check === true ? sql`0` : sql`case when ${await ruleSQL(scope, entity, 0, check)} then 0 else ${failure} end`

  const canRead = scope.grants?.get(entity)?.query
  const row = canRead && await project(scope, entity, 0, info.fieldNodes, info)
  // `returning` may see other rows as they were before the write. Where a relation or a rule could look at them, rows are read again after it.
  const keys = row && action !== 'delete' && (row.hasRelations || canRead.where !== true) ? entity.primaryKey : []
  let shown = sql`null`
  if (keys.length) shown = jsonArray(scope, keys.map(field => field.read(entity.at(0)[field.key]!))).sql
  // A delete reaches only rows that could be seen.
  else if (row) shown = action === 'delete' ? row.sql : sql`case when ${await visibleSQL(scope, entity, 0)} then ${row.sql} end`

  const returning = asJSON(scope, jsonArray(scope, [verdict, scope.isPostgres ? shown : sql`json(${shown})`]).sql)
  const written = parseRows(await runAtomically(db, plan(returning))).map(json => (json as unknown[])[1]).filter(Boolean)
  return keys.length ? readAgain(call, written as unknown[][]) : written.map(json => row!.decode(json))
}

async function readAgain({ db, scope, entity, info }: Call, keys: unknown[][]): Promise<Row[]> {
  const row = await project(scope, entity, 1, info.fieldNodes, info)
  const visible = await visibleSQL(scope, entity, 1)
  const columns = entity.primaryKey.map(({ key }) => entity.at(1)[key]!)
  const keyed = jsonArray(scope, [jsonArray(scope, entity.primaryKey.map((field, index) => field.read(columns[index]!))).sql, row.sql]).sql
  const tuple = (key: unknown[]): SQL => all(entity.primaryKey.map((field, index) => sql`${columns[index]} = ${sql.param(field.decode(key[index]), field.column)}`))
  const source = (some: unknown[][]): SQL => sql`${from(entity, 1)} where ${visible} and (${sql.join([sql`false`, ...some.map(tuple)], sql` or `)})`

  const room = maxParameters(db) - db.select(asJSON(scope, keyed)).from(source([])).toSQL().params.length
  const found = new Map<string, unknown>()
  // SQLite nests an expression at most 1,000 deep, and D1 100.
  for (const some of chunked(keys, Math.min(80, room / columns.length))) {
    for (const [key, json] of await selectJSON(db, scope, keyed, source(some)) as unknown[][]) found.set(JSON.stringify(key), json)
  }
  return keys.map(key => found.get(JSON.stringify(key))).filter(Boolean).map(row.decode)
}

export async function insertRows(call: Call): Promise<Row[]> {
  const { db, entity, args } = call
  const rows = await valuesOf(call, 'insert', [args.values as Args].flat())
  if (!rows.length) return []
  return write(call, 'insert', (returning) => {
    const statement = (some: Args[]) => (on: Database) => on.insert(entity.table).values(some).returning(returning)
    const room = maxParameters(db) - statement(rows.slice(0, 1))(db).toSQL().params.length
    // Drizzle builds a statement by recursion, and a very long one would overflow the stack.
    return chunked(rows, Math.min(2000, room / entity.fields.size)).map(statement)
  })
}

/** The rows that the caller has named, can see, and may change. */
async function reach({ scope, entity, args }: Call, action: Write): Promise<SQL> {
  return all([await whereSQL(scope, entity, 0, args.where, 'write'), await ruleSQL(scope, entity, 0, grantOf(scope, entity, action).where)])
}

export async function updateRows(call: Call): Promise<Row[]> {
  const where = await reach(call, 'update')
  if (!Object.keys(call.args.set as Args).length) throw badInput('`set` is empty.')
  const [values] = await valuesOf(call, 'update', [call.args.set as Args])
  return write(call, 'update', returning => [db => db.update(call.entity.table).set(values!).where(where).returning(returning)])
}

export async function deleteRows(call: Call): Promise<Row[]> {
  const where = await reach(call, 'delete')
  return write(call, 'delete', returning => [db => db.delete(call.entity.table).where(where).returning(returning)])
}
