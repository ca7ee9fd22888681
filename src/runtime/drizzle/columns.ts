import type { Column, SQL, SQLWrapper } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { isRecord } from '../shared/records'
import { badInput } from './errors'
import { ExactDate } from './scalars'

export type Kind
  = | 'int' | 'float' | 'bigint' | 'decimal' | 'boolean' | 'text' | 'string' | 'enum'
    | 'date' | 'timestamp' | 'json' | 'bytes'

/** How a column's values travel. Rows leave the database as JSON, in which a number is only a double. */
export interface Codec {
  kind: Kind
  /** How many arrays deep its values are. */
  dimensions: number
  /** The column itself, or that of an array's items. */
  item: Column
  /** Whether the database compares its values by their meaning. */
  isOrdered: boolean
  /**
   * A `customType`. Its `fromDriver` expects whatever the driver makes of the SQL type, which only the driver knows.
   * So it is selected as a column of its own, and not inside the JSON.
   */
  isCustom: boolean
  /** An expression whose JSON loses nothing. */
  read: (column: SQLWrapper) => SQL
  /** From that JSON, or from the driver's value for a custom column, to the value that Drizzle would give. */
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

type Convert = (value: unknown) => unknown
type Reader = Pick<Codec, 'read' | 'decode'>

export function codecOf(column: Column): Codec {
  let item = column
  let dimensions = 0
  while ('baseColumn' in item) {
    item = item.baseColumn as Column
    dimensions++
  }

  const kind = kindOf(item)
  const isCustom = item.dataType === 'custom'
  const isPostgres = item.columnType.startsWith('Pg')
  const { read, decode } = isPostgres ? postgresReader(item, kind, dimensions) : sqliteReader(item, kind)
  return {
    kind,
    dimensions,
    item,
    isCustom,
    isOrdered: !dimensions && item.getSQLType() !== 'blob' && kind !== 'json',
    read,
    decode: isCustom ? eachItem(value => column.mapFromDriverValue(value), 0) : eachItem(decode, dimensions),
    encode: eachItem(value => encode(value, item, kind, isPostgres), dimensions),
  }
}

function kindOf({ columnType, dataType, enumValues }: Column): Kind {
  if (enumValues?.length) return 'enum'
  return KINDS.find(([pattern]) => pattern.test(columnType))?.[1] ?? (dataType === 'string' ? 'string' : 'json')
}

function eachItem(convert: Convert, dimensions: number): Convert {
  const inner = dimensions ? eachItem(convert, dimensions - 1) : undefined
  return (value) => {
    if (value === null) return null
    return inner ? (value as unknown[]).map(inner) : convert(value)
  }
}

const asItIs = (column: SQLWrapper): SQL => sql`${column}`

function postgresReader(item: Column, kind: Kind, dimensions: number): Reader {
  const fromDriver: Convert = value => item.mapFromDriverValue(value)
  // As JSON, a long number would lose digits and a geometry would be GeoJSON. Drizzle parses the text of both.
  const isShape = kind === 'json' && !item.columnType.startsWith('PgJson')
  const isParsedFromText = kind === 'bigint' || kind === 'decimal' || isShape
  if (isParsedFromText) {
    return { read: column => sql`(${column})::text${sql.raw(dimensions ? '[]' : '')}`, decode: fromDriver }
  }
  if (kind === 'json') return { read: asItIs, decode: fromDriver }
  if (kind === 'float') return { read: asItIs, decode: Number }

  const wantsDate = item.dataType === 'date'
  if (kind !== 'timestamp' && !wantsDate) return { read: asItIs, decode: json => json }
  return {
    read: asItIs,
    decode(json) {
      const date = new ExactDate(json as string)
      // `infinity` has no `Date`, and stays text.
      if (Number.isNaN(date.getTime())) return json
      return wantsDate ? date : date.toISOString()
    },
  }
}

function sqliteReader(item: Column, kind: Kind): Reader {
  if (item.getSQLType() === 'blob' || item.dataType === 'custom') {
    return {
      read: column => sql`case when ${column} is not null then hex(${column}) end`,
      decode: json => item.mapFromDriverValue(Buffer.from(json as string, 'hex')),
    }
  }
  if (kind === 'float') return { read: exactInSQLite, decode: json => Number(fromExactInSQLite(json)) }
  if (kind === 'bigint' || kind === 'decimal') {
    return { read: exactInSQLite, decode: json => item.mapFromDriverValue(fromExactInSQLite(json)) }
  }
  return { read: asItIs, decode: json => item.mapFromDriverValue(json) }
}

/** SQLite writes a real with 15 digits, and `quote` with as many as it needs. The list marks it as a real. */
export function exactInSQLite(value: SQLWrapper): SQL {
  return sql`case typeof(${value}) when 'real' then json_array(quote(${value})) else cast(${value} as text) end`
}

export function fromExactInSQLite(json: unknown): unknown {
  return Array.isArray(json) ? Number(json[0]) : json
}

function encode(value: unknown, item: Column, kind: Kind, isPostgres: boolean): unknown {
  if (kind === 'enum' && !item.enumValues!.includes(value as string)) {
    throw badInput(`"${value}" is not one of ${item.enumValues!.join(', ')}.`)
  }
  if (kind === 'timestamp' || kind === 'date') {
    if (item.dataType === 'date') return value instanceof Date ? value : new ExactDate(value as string)
    return value instanceof Date ? value.toISOString() : value
  }
  if (kind === 'bigint' && isPostgres) return String(value)
  // Bytes come back in the form in which they went out.
  const isBuffer = item.dataType === 'custom' && isRecord(value) && value.type === 'Buffer' && Array.isArray(value.data)
  return isBuffer ? Buffer.from(value.data as number[]) : value
}
