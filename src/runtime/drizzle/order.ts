import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { fromExactInSQLite } from './columns'
import { badInput } from './errors'
import { hasConsent, requireConsent } from './guards'
import type { Entity, Field } from './model'
import type { Scope } from './scope'
import { assertColumn, canSee, hidesAnything } from './scope'

type OrderBy = Record<string, string | null>[]

/** The caller's `orderBy`, and after it whatever makes the order total, so that pages neither overlap nor skip. */
export async function orderSQL(scope: Scope, entity: Entity, level: number, orderBy: unknown): Promise<SQL[]> {
  const columns = entity.at(level)
  const terms = new Map<string, SQL>()

  for (const item of (orderBy ?? []) as OrderBy) {
    const entries = Object.entries(item).filter(([, direction]) => direction)
    // GraphQL does not keep the order of an input's keys.
    if (entries.length > 1) throw badInput('Each item of `orderBy` takes one column. To order by several, pass a list.')
    for (const [key, direction] of entries) {
      assertColumn(scope, entity, 'query', key)
      const field = entity.fields.get(key)!
      if (!entity.primaryKey.includes(field)) await requireConsent(scope, entity, field)
      // A column that comes again changes nothing, and a list of thousands would be work.
      if (terms.has(key)) continue
      terms.set(key, direction === 'desc' ? sql`${columns[key]} desc nulls first` : sql`${columns[key]} asc nulls last`)
    }
  }

  // Rows that are equal in all that the caller sees still need a steady order.
  for (const field of [...await tieBreakers(scope, entity), ...entity.primaryKey]) {
    const hasOrder = field.isOrdered || !scope.isPostgres || entity.primaryKey.includes(field)
    const column = columns[field.key]
    if (!terms.has(field.key)) terms.set(field.key, hasOrder ? sql`${column}` : sql`(${column})::text`)
  }
  return [...terms.values()]
}

/** Visible columns that tell rows apart. Without them, the order would follow a hidden key, or the database's plan. */
export async function tieBreakers(scope: Scope, entity: Entity): Promise<Field[]> {
  const { primaryKey } = entity
  const isVisible = (field: Field): boolean => canSee(scope, entity, field)
  if (primaryKey.length ? primaryKey.every(isVisible) : !hidesAnything(scope, entity)) return primaryKey

  const visible: Field[] = []
  for (const field of entity.fields.values()) {
    if (isVisible(field) && await hasConsent(scope, entity, field)) visible.push(field)
  }
  const unique = visible.find(({ column, isOrdered }) => isOrdered && column.isUnique && column.notNull)
  return unique ? [unique] : visible
}

const NUMBERS = ['int', 'float', 'bigint', 'decimal']

/** Orders lists of the JSON values of `fields`, for the rows of a write, which SQL gives in any order. */
export function compareBy(fields: Field[]): (left: unknown[], right: unknown[]) => number {
  return (left, right) => {
    for (const [index, { kind }] of fields.entries()) {
      const [a, b] = [left[index], right[index]]
      const difference = NUMBERS.includes(kind) ? Number(fromExactInSQLite(a)) - Number(fromExactInSQLite(b)) : 0
      if (difference) return difference
      const [textA, textB] = [JSON.stringify(a), JSON.stringify(b)]
      if (textA !== textB) return textA < textB ? -1 : 1
    }
    return 0
  }
}
