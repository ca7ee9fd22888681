import type { SQL, Table } from 'drizzle-orm'
import type { Driver } from './drivers'
import { dialectOf, driverOf } from './drivers'
import { fault, limitExceeded } from './errors'

/** Every statement gives a column `json`, as text, which no driver reinterprets. */
export interface ResultRow {
  json: string
  [column: string]: unknown
}

export interface Statement extends PromiseLike<ResultRow[]> {
  toSQL: () => { params: unknown[] }
  /** On SQLite. With a synchronous driver, it runs the statement at once. */
  all: () => ResultRow[]
  $withCache?: (config: false) => Statement
}

interface Returning {
  returning: (fields: object) => Statement
}

/** The part of Drizzle that is the same for every driver. */
export interface Database {
  select: (fields: object) => { from: (source: SQL) => Statement }
  insert: (table: Table) => { values: (rows: object[]) => Returning }
  update: (table: Table) => { set: (values: object) => { where: (condition: SQL) => Returning } }
  delete: (table: Table) => { where: (condition: SQL) => Returning }
  transaction: <Value>(work: (transaction: Database) => Value) => Value
  batch?: (statements: Statement[]) => Promise<ResultRow[][]>
  dialect?: object
  /** Set by `withReplicas`. */
  $primary?: Database
}

export type MakeStatement = (db: Database) => Statement

/**
 * Statements in a row, each of which may depend on the results before it. A generator, since the transactions of
 * a synchronous driver cannot wait for a promise.
 */
export type Work<Value> = Generator<MakeStatement, Value, ResultRow[]>

export function select(fields: object, source: SQL): MakeStatement {
  return (db) => {
    const statement = db.select(fields).from(source)
    // Drizzle's cache cannot tell which tables this SQL reads, and would never drop the result.
    return statement.$withCache?.(false) ?? statement
  }
}

export interface Connection {
  db: Database
  driver: Driver
  run: <Value>(work: Work<Value>) => Promise<Value>
  /** Only where the driver has `transaction`. */
  runInTransaction: <Value>(work: Work<Value>) => Promise<Value>
  /** All or nothing, or refused before anything is written. */
  runTogether: (statements: MakeStatement[]) => Promise<ResultRow[]>
}

export function connect(given: Database, dialect: string, needsPrimary: boolean): Connection {
  const primary = given?.$primary ?? given
  if (typeof primary?.select !== 'function') fault('`db` must give a Drizzle database.')
  const actual = dialectOf(primary.dialect) ?? dialect
  if (actual !== dialect) fault(`\`db\` gave a ${actual} database for ${dialect} tables.`)

  const db = needsPrimary ? primary : given
  const driver = driverOf(primary)
  const inTurn = <Value>(task: () => Promise<Value>): Promise<Value> => takeTurn(driver.sharedConnection, task)

  const run: Connection['run'] = work => inTurn(() => runAsync(db, work))
  const runInTransaction: Connection['runInTransaction'] = work => inTurn(async () => driver.transaction === 'sync'
    ? db.transaction(transaction => runSync(transaction, work))
    : db.transaction(transaction => runAsync(transaction, work)))

  async function runTogether(statements: MakeStatement[]): Promise<ResultRow[]> {
    if (statements.length === 1) return run(inSequence(statements))
    if (driver.hasBatch) return inTurn(async () => (await db.batch!(statements.map(make => make(db)))).flat())
    if (driver.transaction) return runInTransaction(inSequence(statements))
    throw limitExceeded(
      `These rows need several statements, which the ${driver.name} driver cannot run all or nothing. `
      + 'Nothing was written. Send fewer rows at a time.',
    )
  }

  return { db, driver, run, runInTransaction, runTogether }
}

export function* inSequence(statements: MakeStatement[]): Work<ResultRow[]> {
  const results: ResultRow[][] = []
  for (const statement of statements) results.push(yield statement)
  return results.flat()
}

async function runAsync<Value>(db: Database, work: Work<Value>): Promise<Value> {
  let step = work.next()
  while (!step.done) step = work.next(await step.value(db))
  return step.value
}

function runSync<Value>(db: Database, work: Work<Value>): Value {
  let step = work.next()
  while (!step.done) step = work.next(step.value(db).all())
  return step.value
}

const lastTurns = new WeakMap<object, Promise<unknown>>()

/** On one connection, another caller's write would land inside our transaction, and be rolled back with it. */
function takeTurn<Value>(connection: object | undefined, task: () => Promise<Value>): Promise<Value> {
  if (!connection) return task()
  const result = (lastTurns.get(connection) ?? Promise.resolve()).then(task)
  lastTurns.set(connection, result.then(() => {}, () => {}))
  return result
}
