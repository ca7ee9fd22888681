import { GraphQLError, GraphQLScalarType, Kind, valueFromASTUntyped } from 'graphql'

/** A `Date` that keeps the microseconds of a PostgreSQL timestamp, on the way out and on the way in. */
export class ExactDate extends Date {
  constructor(text: string, private readonly beyondMilliseconds = /\.\d{3}(\d+)/.exec(text)?.[1] ?? '') {
    // A timestamp with no zone is UTC, as it is for Drizzle.
    super(/T[\d:.]+$/.test(text) ? `${text}Z` : text)
  }

  override toISOString(): string {
    return super.toISOString().replace('Z', `${this.beyondMilliseconds}Z`)
  }
}

function textScalar(name: string, description: string, pattern: RegExp, parse: (text: string) => unknown, serialize: (value: never) => string = String): GraphQLScalarType {
  function parseValue(value: unknown): unknown {
    const text = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : value
    const parsed = typeof text === 'string' && pattern.test(text) ? parse(text) : undefined
    if (parsed === undefined) throw new GraphQLError(`${name} expects ${description[0]!.toLowerCase()}${description.slice(1)}`)
    return parsed
  }
  return new GraphQLScalarType({
    name,
    description,
    parseValue,
    serialize: value => typeof value === 'string' ? value : serialize(value as never),
    // The digits of a number as they were written, which a float would round.
    parseLiteral: node => parseValue(node.kind === Kind.INT || node.kind === Kind.FLOAT || node.kind === Kind.STRING ? node.value : undefined),
  })
}

// `Date` would turn 30 February into 2 March.
const isDay = (text: string): boolean => new Date(text.slice(0, 10)).toJSON()?.startsWith(text.slice(0, 10))

/** A custom column may hold what JSON cannot. A bigint goes as its digits, and bytes as a `Buffer` goes. */
function toPlainJSON(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (!value || typeof value !== 'object') return value
  if (value instanceof Uint8Array) return { type: 'Buffer', data: [...value] }
  if (Array.isArray(value)) return value.map(toPlainJSON)
  if ('toJSON' in value && typeof value.toJSON === 'function') return toPlainJSON(value.toJSON())
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toPlainJSON(item)]))
}

export const SCALARS = {
  bigint: textScalar('BigInt', 'An integer of any size, as a string.', /^-?\d{1,100}$/, BigInt),
  decimal: textScalar('Decimal', 'An exact decimal number, as a string.', /^-?\d+(?:\.\d+)?(?:e[+-]?\d{1,4})?$/i, String),
  date: textScalar('Date', 'A day, such as "2026-12-31".', /^\d{4}-\d\d-\d\d$/, text => isDay(text) ? text : undefined, (date: Date) => date.toISOString().slice(0, 10)),
  timestamp: textScalar(
    'DateTime',
    'An instant, such as "2026-12-31T23:59:59.000Z".',
    /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/,
    text => isDay(text) ? new ExactDate(text) : undefined,
    (date: Date) => date.toISOString(),
  ),
  bytes: textScalar('Bytes', 'Binary data in Base64.', /^[a-z\d+/]*={0,2}$/i, text => Buffer.from(text, 'base64'), (bytes: Uint8Array) => Buffer.from(bytes).toString('base64')),
  json: new GraphQLScalarType({
    name: 'JSON',
    serialize: toPlainJSON,
    parseValue: value => value,
    // Drizzle fails on the prototype-less objects that graphql-js makes of literals.
    parseLiteral: (node, variables) => JSON.parse(JSON.stringify(valueFromASTUntyped(node, variables) ?? null)),
  }),
}
