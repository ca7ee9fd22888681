// Runs a write so that it happens whole, with a result that fits `maxRows`, or not at all.
import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { GraphQLError } from 'graphql'
import { logError } from '../server/core/errors'
import { isRecord } from '../shared/records'
import { tablesChangedWith } from './constraints'
import type { MakeStatement, Work } from './database'
import { inSequence, select } from './database'
import { keyOfValues } from './keys'
import type { Loader, Row } from './loader'
import { createLoader } from './loader'
import type { Entity, Field } from './model'
import type { Args } from './options'
import type { Selection } from './plan'
import { customColumnsOf, worstCase, worstValues } from './plan'
import type { Returning } from './returning'
import { planReturning } from './returning'
import type { Call, Scope } from './scope'
import { customSQL, layOut, rowSQL } from './select'
import { jsonArray, resultColumns, tableAt } from './sql'

export type Write = { statements: (returning: object) => MakeStatement[] } & (
  | { action: 'insert', rows: Args[] }
  | { action: 'update', where: SQL, set: Args }
  | { action: 'delete', where: SQL }
)

export async function commit(call: Call, write: Write): Promise<Row[]> {
  const returning = await planReturning(call, write.action)
  return call.scope.budget.schedule(Infinity, () => run(call, write, returning))
}

async function run(call: Call, write: Write, returning: Returning): Promise<Row[]> {
  const { scope } = call
  const { connection } = scope
  const { selection } = returning
  const statements = write.statements(returning.columns)
  const loader = createLoader(scope)

  const mayOverflow = !!selection && await couldOverflow(call, write, selection)
  // A `fromDriver` may throw. Where a driver has batches, a transaction holds others up, and is kept for overflow.
  const mayNotDecode = !!selection && !connection.driver.hasBatch && selectsCustomColumn(selection)
  const usesTransaction = !!connection.driver.transaction && (mayOverflow || mayNotDecode)

  if (write.action === 'delete' && selection?.relations.length) {
    // The related rows may go with the deleted ones, so the loader sees them first.
    await connection.run(rehearse(call, write, selection, loader))
  }
  else if (mayOverflow && !usesTransaction) {
    await connection.run(rehearse(call, write, selection, createLoader(scope)))
  }

  announceChanges(call, write)
  if (usesTransaction) return connection.runInTransaction(writeAndRead(statements, returning, loader))
  const results = await connection.runTogether(statements)
  return connection.run(returning.read(results, loader)).catch(error => Promise.reject(afterCommit(error)))
}

function* writeAndRead(statements: MakeStatement[], { read }: Returning, loader: Loader): Work<Row[]> {
  const results = yield* inSequence(statements)
  return yield* read(results, loader)
}

/** Whether the relations of the written rows could pass the budget. Throws if those rows alone do. */
async function couldOverflow(call: Call, write: Write, selection: Selection): Promise<boolean> {
  const { budget, connection } = call.scope
  const rowCount = await connection.run(countRows(call, write))
  const refund = budget.checkpoint()
  budget.spendRows(rowCount, selection.values)
  refund()
  return !budget.fits(rowCount * worstCase(selection), rowCount * worstValues(selection))
}

/** How many rows the write reaches, counted no further than the budget. */
function* countRows({ scope, entity, args }: Call, write: Write): Work<number> {
  if (write.action === 'insert') return write.rows.length
  const where = args.where as Args
  const isFixed = ({ key }: Field): boolean => isRecord(where[key]) && 'eq' in where[key]
  const namesOneRow = entity.primaryKey.length > 0 && entity.primaryKey.every(isFixed)
  if (namesOneRow) return 1

  const reached = sql`(select 1 from ${reachedRows(scope, entity, write.where)}) "_reached"`
  const [result] = yield select(resultColumns(scope, jsonArray(scope, [sql`count(*)`])), reached)
  return (JSON.parse(result!.json) as [number])[0]
}

function reachedRows({ budget }: Scope, entity: Entity, where: SQL): SQL {
  return sql`${tableAt(entity, 0)} where ${where} limit ${budget.rowsLeft() + 1}`
}

function selectsCustomColumn(selection: Selection): boolean {
  if (customColumnsOf(selection).length) return true
  return selection.relations.some(relation => selectsCustomColumn(relation.selection))
}

/** Reads what the write would return if it changed nothing else, and throws if that is too much already. */
function* rehearse({ scope, entity }: Call, write: Write, selection: Selection, loader: Loader): Work<void> {
  const refund = scope.budget.checkpoint()
  if (write.action === 'insert') {
    scope.budget.spendRows(write.rows.length, selection.values)
    for (const plan of selection.relations) {
      yield* loader.lookUp(plan, write.rows.map(row => keyOfValues(scope, plan.relation.sourceKey, row)))
    }
  }
  else {
    const layout = layOut(selection, 1, 0)
    const source = reachedRows(scope, entity, write.where)
    const results = yield select(resultColumns(scope, rowSQL(scope, layout, 0), customSQL(layout, 0)), source)
    for (const result of results) loader.decode(layout, JSON.parse(result.json), result)
  }
  yield* loader.finish()
  refund()
}

/** Tells the response cache of the table, and of those whose rows go or change with its own. */
function announceChanges({ scope: { execution, model }, entity }: Call, write: Write): void {
  if (!execution) return
  const setColumns = Object.keys(write.action === 'update' ? write.set : {}).map(key => entity.fields.get(key)!.column)
  const changed = tablesChangedWith(entity.table, model.references, write.action === 'delete' ? undefined : setColumns)
  for (const { table, typeName } of model.entities.values()) {
    if (changed.has(table)) execution.changedTypes.add(typeName)
  }
}

/** The caller must not take this failure for one of the write, and try it again. */
function afterCommit(error: unknown): GraphQLError {
  const isExpected = error instanceof GraphQLError
  if (!isExpected) logError('The result of a write could not be read:', error)
  const { message, extensions } = isExpected
    ? error
    : { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }
  return new GraphQLError(`${message} The write itself was made.`, { extensions: { ...extensions, written: true } })
}
