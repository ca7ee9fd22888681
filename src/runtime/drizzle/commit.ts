// Runs a write so that it happens whole, with a result that fits `maxRows`, or not at all.
import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { GraphQLError } from 'graphql'
import { isRecord } from '../shared/records'
import { tablesChangedWith } from './constraints'
import type { MakeStatement, Work } from './database'
import { inSequence, select } from './database'
import { keyOfValues } from './keys'
import type { Loader, Row } from './loader'
import { createLoader } from './loader'
import type { Args } from './options'
import type { Selection } from './plan'
import { customColumnsOf, worstCase, worstValues } from './plan'
import type { Returning } from './returning'
import { planReturning } from './returning'
import type { Call } from './scope'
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

async function run(call: Call, write: Write, { columns, selection, read }: Returning): Promise<Row[]> {
  const { scope } = call
  const { budget, connection } = scope
  const { driver } = connection
  const statements = write.statements(columns)

  const rowCount = selection ? await connection.run(countRows(call, write)) : 0
  const refund = budget.checkpoint()
  budget.spendRows(rowCount, selection?.values ?? 0)
  refund()
  const mayOverflow = !!selection && !budget.fits(rowCount * worstCase(selection), rowCount * worstValues(selection))
  // A `fromDriver` may throw. Where batches are the driver's way, a transaction holds up other callers, and is kept for overflow.
  const mayNotDecode = !!selection && !driver.hasBatch && hasUsersDecoder(selection)
  const usesTransaction = !!driver.transaction && (mayOverflow || mayNotDecode)

  // What a delete returns is gone afterwards, so the loader that has seen it is kept.
  const loader = createLoader(scope)
  const needsRehearsal = write.action === 'delete' ? !!selection?.relations.length : mayOverflow && !usesTransaction
  if (needsRehearsal) await connection.run(rehearse(call, write, selection!, write.action === 'delete' ? loader : createLoader(scope)))

  announceChanges(call, write)
  if (usesTransaction) {
    return connection.runInTransaction(function* () {
      return yield* read(yield* inSequence(statements), loader)
    }())
  }
  const results = await connection.runTogether(statements)
  return connection.run(read(results, loader)).catch(error => Promise.reject(afterCommit(error)))
}

/** How many rows the write reaches, counted no further than the budget. */
function* countRows({ scope, entity, args }: Call, write: Write): Work<number> {
  if (write.action === 'insert') return write.rows.length
  const where = args.where as Args
  const namesOneRow = entity.primaryKey.length > 0 && entity.primaryKey.every(({ key }) => isRecord(where[key]) && 'eq' in where[key])
  if (namesOneRow) return 1

  const reached = sql`(select 1 from ${tableAt(entity, 0)} where ${write.where} limit ${scope.budget.rowsLeft() + 1}) "_reached"`
  const [result] = yield select(resultColumns(scope, jsonArray(scope, [sql`count(*)`])), reached)
  return (JSON.parse(result!.json) as [number])[0]
}

function hasUsersDecoder(selection: Selection): boolean {
  return customColumnsOf(selection).length > 0 || selection.relations.some(relation => hasUsersDecoder(relation.selection))
}

/** Reads what the write would return if it changed nothing else, and throws if that is too much already. */
function* rehearse({ scope, entity }: Call, write: Write, selection: Selection, loader: Loader): Work<void> {
  const refund = scope.budget.checkpoint()
  if (write.action === 'insert') {
    scope.budget.spendRows(write.rows.length, selection.values)
    for (const plan of selection.relations) {
      const { sourceKey } = plan.relation
      yield* loader.lookUp(plan, write.rows.map(row => keyOfValues(scope, sourceKey, sourceKey.map(({ key }) => row[key]))))
    }
  }
  else {
    const layout = layOut(selection, 1, 0)
    const source = sql`${tableAt(entity, 0)} where ${write.where} limit ${scope.budget.rowsLeft() + 1}`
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

/** Without transactions, the write's own rows can still make its result too large. The caller must not try it again. */
function afterCommit(error: unknown): unknown {
  if (!(error instanceof GraphQLError)) return error
  return new GraphQLError(`${error.message} The write itself was made.`, { extensions: { ...error.extensions, written: true } })
}
