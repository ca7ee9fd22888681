// What each mutation writes. `commit.ts` runs it.
import type { SQL } from 'drizzle-orm'
import { isRecord } from '../shared/records'
import { commit } from './commit'
import type { MakeStatement } from './database'
import { badInput, forbidden } from './errors'
import { ruleSQL, whereSQL } from './filter'
import type { Row } from './loader'
import type { Args } from './options'
import type { Call } from './scope'
import { assertColumn, evaluate, grantOf } from './scope'
import { all, chunked } from './sql'
import { refuseUndefinedVariables } from './variables'

// Drizzle builds a statement by recursion, and a very long one would overflow the stack.
const MAX_ROWS_PER_INSERT = 2000

/** A caller's values as Drizzle takes them, under the role's presets. */
async function valuesOf({ scope, entity }: Call, action: 'insert' | 'update', given: Args[]): Promise<Args[]> {
  const preset = await evaluate(scope, grantOf(scope, entity, action).preset)
  if (!isRecord(preset) || Object.values(preset).includes(undefined)) {
    throw forbidden(`Your role may not ${action} "${entity.key}" now: a preset has no value.`)
  }
  const unknown = Object.keys(preset).find(key => !entity.fields.has(key))
  if (unknown) throw new Error(`A preset of "${entity.key}" names "${unknown}", which is no column.`)

  function encode([key, value]: [string, unknown]): [string, unknown] {
    assertColumn(scope, entity, action, key)
    return [key, entity.fields.get(key)!.encode(value)]
  }
  return given.map(values => ({ ...Object.fromEntries(Object.entries(values).map(encode)), ...preset }))
}

export async function insertRows(call: Call): Promise<Row[]> {
  const { scope: { connection }, entity, args } = call
  const rows = await valuesOf(call, 'insert', [args.values as Args].flat())
  if (!rows.length) return []

  function statements(returning: object): MakeStatement[] {
    const insert = (some: Args[]): MakeStatement => db => db.insert(entity.table).values(some).returning(returning)
    const room = connection.driver.maxParameters - insert(rows.slice(0, 1))(connection.db).toSQL().params.length
    return chunked(rows, Math.min(MAX_ROWS_PER_INSERT, room / entity.fields.size)).map(insert)
  }
  return commit(call, { action: 'insert', rows, statements })
}

/** The rows that the caller has named, can see, and may change. */
async function reach({ scope, entity, args }: Call, action: 'update' | 'delete'): Promise<SQL> {
  const named = await whereSQL(scope, entity, 0, args.where, 'write')
  refuseUndefinedVariables(scope)
  const allowed = await ruleSQL(scope, entity, 0, grantOf(scope, entity, action).where)
  return all([named, allowed])
}

export async function updateRows(call: Call): Promise<Row[]> {
  const where = await reach(call, 'update')
  if (!Object.keys(call.args.set as Args).length) throw badInput('`set` is empty.')
  const set = (await valuesOf(call, 'update', [call.args.set as Args]))[0]!
  return commit(call, {
    action: 'update',
    where,
    set,
    statements: returning => [db => db.update(call.entity.table).set(set).where(where).returning(returning)],
  })
}

export async function deleteRows(call: Call): Promise<Row[]> {
  const where = await reach(call, 'delete')
  return commit(call, {
    action: 'delete',
    where,
    statements: returning => [db => db.delete(call.entity.table).where(where).returning(returning)],
  })
}
