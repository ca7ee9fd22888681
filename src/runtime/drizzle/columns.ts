import type { Column, SQL, SQLWrapper } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { badInput } from './errors'
import { ExactDate } from './scalars'

export type Kind = 'int' | 'float' | 'boolean' | 'text' | 'string' | 'enum' | 'bigint' | 'decimal' | 'date' | 'timestamp' | 'json' | 'bytes'

/** How a column's values travel. Rows leave the database as JSON, in which a number is only a double. */
export interface Codec {
  kind: Kind
  /** How many arrays deep its values are. */
  dimensions: number
  /** The column itself, or that of an array's items. */
  item: Column
  /** Whether the database compares its values by their meaning. */
  isOrdered: boolean
  /** An expression whose JSON loses nothing. */
  read: (column: SQLWrapper) => SQL
  /** From that JSON to the value that Drizzle would give. */
  decode: (json: unknown) => unknown
  /** From a scalar's or a rule's value to the one that Drizzle takes. */
  encode: (value: unknown) => unknown
}

const KINDS: [RegExp, Kind][] = [
  [/^PgBig(?:Int|Serial)|^SQLiteBigInt|^SQLiteNumericBigInt|^PgNumericBigInt/, 'bigint'],
  [/Numeric/, 'decimal'],
  [/Timestamp/, 'timestamp'],
  [/^PgDate/, 'date'],
  [/Integer$|SmallInt$|Serial$/, 'int'],
  [/Real$|DoublePrecision$/, 'float'],
  [/Boolean$/, 'boolean'],
  [/^SQLiteBlobBuffer/, 'bytes'],
  [/^(?:PgText|PgVarchar|PgChar|SQLiteText)$/, 'text'],
]

export function codecOf(column: Column): Codec {
  let [item, dimensions] = [column, 0]
  for (; item.columnType === 'PgArray'; dimensions++) item = (item as unknown as { baseColumn: Column }).baseColumn
  const { columnType, dataType, enumValues } = item
  const kind = enumValues?.length ? 'enum' : KINDS.find(([pattern]) => pattern.test(columnType))?.[1] ?? (dataType === 'string' ? 'string' : 'json')
  const isPostgres = columnType.startsWith('Pg')
  const isBlob = item.getSQLType() === 'blob'

  function decode(json: unknown): unknown {
    if (isBlob) return item.mapFromDriverValue(Buffer.from(json as string, 'hex'))
    if (kind === 'float') return Number(json)
    if (!isPostgres || kind === 'bigint' || kind === 'decimal' || (kind === 'json' && !columnType.startsWith('PgJson'))) return item.mapFromDriverValue(json)
    const date = kind === 'timestamp' || (kind === 'date' && dataType === 'date') ? new ExactDate(json as string) : undefined
    // `infinity` has no `Date`, and stays text.
    return !date || Number.isNaN(+date) ? json : dataType === 'date' ? date : date.toISOString()
  }

  function encode(value: unknown): unknown {
    if (kind === 'enum' && !enumValues!.includes(value as string)) throw badInput(`"${value}" is not one of ${enumValues!.join(', ')}.`)
    if (kind === 'timestamp' || kind === 'date') return dataType === 'date' ? value instanceof Date ? value : new ExactDate(value as string) : value instanceof Date ? value.toISOString() : value
    return kind === 'bigint' && isPostgres ? String(value) : value
  }

  const deep = (map: (value: unknown) => unknown, levels: number) => (value: unknown): unknown => value === null ? null : levels ? (value as unknown[]).map(deep(map, levels - 1)) : map(value)
  return {
    kind,
    dimensions,
    item,
    isOrdered: !dimensions && !isBlob && kind !== 'json',
    decode: deep(decode, dimensions),
    encode: deep(encode, dimensions),
    read(value) {
      const isExact = kind === 'bigint' || kind === 'decimal'
      if (isBlob) return sql`case when ${value} is not null then hex(${value}) end`
      if (isPostgres) return isExact ? sql`(${value})::text${sql.raw(dimensions ? '[]' : '')}` : sql`${value}`
      return isExact || kind === 'float' ? exactInSQLite(value) : sql`${value}`
    },
  }
}

/** SQLite writes a real with 15 digits, and `quote` with as many as it needs. */
export function exactInSQLite(value: SQLWrapper): SQL {
  return sql`case typeof(${value}) when 'real' then quote(${value}) else cast(${value} as text) end`
}
