import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { exactInSQLite, fromExactInSQLite } from './columns'
import { inSequence, select } from './database'
import { forbidden } from './errors'
import { whereSQL } from './filter'
import { requireConsent } from './guards'
import type { Field } from './model'
import { fieldsBelow } from './plan'
import type { Call } from './scope'
import { announceReads, assertColumn, grantOf, hidesAnything } from './scope'
import { fromJSONArray, jsonArray, resultColumns, tableAt } from './sql'

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const

type AggregateName = typeof AGGREGATES[number]

interface Aggregate {
  name: AggregateName
  field: Field
}

export const isExtreme = (name: AggregateName): boolean => name === 'min' || name === 'max'

export function isSummable({ kind, isOrdered }: Field): boolean {
  return isOrdered && ['int', 'float', 'bigint', 'decimal'].includes(kind)
}

export function hasExtremes(field: Field): boolean {
  return isSummable(field) || (field.isOrdered && ['text', 'date', 'timestamp'].includes(field.kind))
}

/** The count, and after it the values of `expressions`. */
async function summarize({ scope, entity, args }: Call, expressions: SQL[]): Promise<unknown[]> {
  const items = [sql`count(*)`, ...expressions]
  const where = await whereSQL(scope, entity, 1, args.where, 'read')
  const statement = select(resultColumns(scope, jsonArray(scope, items)), sql`${tableAt(entity, 1)} where ${where}`)
  await announceReads(scope)
  const [result] = await scope.budget.schedule(0, () => scope.connection.run(inSequence([statement])))
  return fromJSONArray(JSON.parse(result!.json), items.length)
}

export async function readCount(call: Call): Promise<unknown> {
  return (await summarize(call, []))[0]
}

export async function readAggregate(call: Call): Promise<object> {
  const { scope, entity } = call
  if (!grantOf(scope, entity, 'query').aggregate) throw forbidden(`Your role may not aggregate "${entity.key}".`)
  const aggregates = selectedAggregates(call)
  for (const { field } of aggregates) {
    assertColumn(scope, entity, 'query', field.key)
    await requireConsent(scope, entity, field)
  }

  const [, ...values] = await summarize(call, aggregates.map(aggregate => aggregateSQL(call, aggregate)))
  const result: Record<AggregateName, Record<string, unknown>> = { sum: {}, avg: {}, min: {}, max: {} }
  aggregates.forEach(({ name, field }, index) => {
    result[name][field.key] = isExtreme(name) ? field.decode(values[index]) : fromExactInSQLite(values[index])
  })
  return result
}

function selectedAggregates({ scope: { info }, entity }: Call): Aggregate[] {
  const aggregates = new Map<string, Aggregate>()
  for (const groupNodes of fieldsBelow(info.fieldNodes, info).values()) {
    const name = AGGREGATES.find(candidate => candidate === groupNodes[0]!.name.value)
    for (const [node] of fieldsBelow(groupNodes, info).values()) {
      const field = entity.fields.get(node!.name.value)
      if (name && field) aggregates.set(`${name} ${field.key}`, { name, field })
    }
  }
  return [...aggregates.values()]
}

function aggregateSQL({ scope, entity }: Call, { name, field }: Aggregate): SQL {
  const column = entity.at(1)[field.key]
  const aggregate = sql.raw(name)
  if (isExtreme(name)) return field.read(sql`${aggregate}(${column})`)
  if (!scope.isPostgres) return exactInSQLite(sql`${aggregate}(${column})`)

  // The last digits of a sum of floats depend on the order of the rows, which hidden rows and columns can change.
  const needsOrder = field.kind === 'float' && hidesAnything(scope, entity)
  return needsOrder ? sql`${aggregate}(${column} order by ${column})::text` : sql`${aggregate}(${column})::text`
}
