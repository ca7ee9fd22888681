import type { SQL, Table } from 'drizzle-orm'
import { entityKind, sql } from 'drizzle-orm'
import type { Scope } from './scope'

type Returned = { json: string }[]

export interface Statement extends PromiseLike<Returned> {
  toSQL: () => { params: unknown[] }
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
  transaction: <Value>(work: (transaction: Database) => Promise<Value>) => Promise<Value>
  batch?: (statements: Statement[]) => Promise<Returned[]>
}

/** Every statement gives one column of JSON text, which no driver reinterprets. */
export function asJSON({ isPostgres }: Scope, expression: SQL): object {
  // Nested, since Drizzle strips the table's name from columns at the top of a selection.
  return { json: sql`${isPostgres ? sql`(${expression})::text` : expression}`.as('json') }
}

export const parseRows = (rows: Returned): unknown[] => rows.map(({ json }) => JSON.parse(json))

export async function selectJSON(db: Database, scope: Scope, expression: SQL, source: SQL): Promise<unknown[]> {
  return parseRows(await db.select(asJSON(scope, expression)).from(source))
}

export function maxParameters(db: Database): number {
  return (db.constructor as unknown as Record<symbol, string>)[entityKind]?.startsWith('D1') ? 100 : 30_000
}

/** All or nothing. D1 has batches and no transactions. */
export async function runAtomically(db: Database, makers: ((db: Database) => Statement)[]): Promise<Returned> {
  if (makers.length === 1) return makers[0]!(db)
  if (db.batch) return (await db.batch(makers.map(make => make(db)))).flat()
  return db.transaction(async (transaction) => {
    const results: Returned[] = []
    for (const make of makers) results.push(await make(transaction))
    return results.flat()
  })
}

export function chunked<Item>(items: Item[], size: number): Item[][] {
  const step = Math.max(1, Math.floor(size))
  return Array.from({ length: Math.ceil(items.length / step) }, (_, index) => items.slice(index * step, (index + 1) * step))
}
