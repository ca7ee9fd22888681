import type { Column, SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Condition } from './conditions'
import { comparisonCanFail, safe } from './conditions'
import { badInput, filterTooLarge } from './errors'
import type { Field } from './model'
import type { Scope } from './scope'

const COMPARISONS: Record<string, string> = { eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' }
const PATTERNS = ['like', 'notLike', 'ilike', 'notIlike']
const MAX_LIST = 10_000

/** One operator on one column. Nothing for an unknown operator. */
export function operatorCondition(
  scope: Scope,
  field: Field,
  column: Column,
  operator: string,
  operand: unknown,
): Condition | undefined {
  const not = sql.raw(operator.startsWith('not') ? 'not ' : '')

  if (Object.hasOwn(COMPARISONS, operator)) {
    const value = sql.param(field.encode(operand), field.column)
    return { sql: sql`${column} ${sql.raw(COMPARISONS[operator]!)} ${value}`, canFail: comparisonCanFail(field) }
  }
  if (operator === 'isNull' || operator === 'isNotNull') {
    const wantsNull = operator === 'isNull' ? operand : !operand
    return safe(wantsNull ? sql`${column} is null` : sql`${column} is not null`)
  }
  if (operator === 'inArray' || operator === 'notInArray') {
    const values = operand as unknown[]
    if (values.length > MAX_LIST) throw badInput(`\`${operator}\` takes at most ${MAX_LIST} values.`)
    if (!values.length) return safe(operator === 'inArray' ? sql`false` : sql`true`)
    return { sql: sql`${column} ${not}in ${listSQL(scope, field, values)}`, canFail: comparisonCanFail(field) }
  }
  if (PATTERNS.includes(operator)) {
    // A long pattern can overflow the stack on one text, and some collations refuse every pattern.
    return { sql: sql`${column} ${not}${patternSQL(scope, /ilike/i.test(operator), String(operand))}`, canFail: true }
  }
}

function listSQL({ isPostgres }: Scope, field: Field, operands: unknown[]): SQL {
  const values = operands.map(field.encode)
  if (isPostgres || !field.isOrdered) return sql`${values.map(value => sql.param(value, field.column))}`

  // One parameter for the whole list, since D1 allows a hundred.
  const list = JSON.stringify(values.map(value => field.column.mapToDriverValue(value)))
  const item = field.kind === 'bigint' || field.kind === 'decimal' ? sql`cast(value as numeric)` : sql`value`
  return sql`(select ${item} from json_each(${list}))`
}

function patternSQL({ isPostgres, connection }: Scope, ignoresCase: boolean, given: string): SQL {
  // A backslash at the end escapes nothing, and stands for itself. PostgreSQL would fail on each text that got that
  // far.
  const pattern = given.replace(/\\./gs, '').endsWith('\\') ? `${given}\\` : given
  if (isPostgres) return ignoresCase ? sql`ilike ${pattern}` : sql`like ${pattern}`

  // SQLite's `like` ignores case, and its `glob` does not.
  const sent = ignoresCase ? pattern : toGlob(pattern)
  if (Buffer.byteLength(sent) > connection.driver.maxPatternBytes) throw filterTooLarge()
  return ignoresCase ? sql`like ${sent} escape '\\'` : sql`glob ${sent}`
}

function toGlob(pattern: string): string {
  return pattern.replace(/\\(.)|[%_*?[]/gs, (match, escaped?: string) => {
    if (match === '%') return '*'
    if (match === '_') return '?'
    return (escaped ?? match).replace(/[*?[]/, '[$&]')
  })
}
