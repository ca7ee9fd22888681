import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Field, Relation } from './model'
import { all } from './sql'

export interface Condition {
  sql: SQL
  /** Whether the database could raise an error for some rows and not for others. */
  canFail: boolean
}

export const safe = (condition: SQL): Condition => ({ sql: condition, canFail: false })

export function combine(conditions: Condition[], join: (parts: SQL[]) => SQL): Condition {
  return { sql: join(conditions.map(condition => condition.sql)), canFail: conditions.some(({ canFail }) => canFail) }
}

/**
 * The rows that pass a rule and some conditions. A database evaluates the parts of an `and` in any order, so an error
 * from a condition would tell of a row that the rule hides. Only `case` fixes the order, and it keeps an index from
 * being used, so only conditions that can fail go inside it. PostgreSQL's own row security draws the same line.
 */
export function underRule(rule: SQL | undefined, conditions: Condition[]): SQL {
  const guarded = rule ? conditions.filter(({ canFail }) => canFail) : []
  const plain = conditions.filter(condition => !rule || !condition.canFail).map(condition => condition.sql)
  if (!guarded.length) return all([rule, ...plain])
  return all([rule, ...plain, sql`case when ${rule} then ${combine(guarded, all).sql} else false end`])
}

const COMPARABLE_STRINGS = ['PgUUID', 'PgTime', 'PgInet', 'PgCidr', 'PgMacaddr', 'PgMacaddr8']

/** An operand gets its column's type when it is bound, and two values of a built-in type always compare. */
export function comparisonCanFail({ kind, column }: Field): boolean {
  return kind === 'json' || (kind === 'string' && !COMPARABLE_STRINGS.includes(column.columnType))
}

/** To compare a decimal with a float, PostgreSQL casts it, and it may be too large. */
export function joinCanFail({ sourceKey, targetKey }: Pick<Relation, 'sourceKey' | 'targetKey'>): boolean {
  return sourceKey.some((field, index) => {
    const kinds = [field.kind, targetKey[index]!.kind]
    return kinds.includes('float') && kinds.includes('decimal')
  })
}
