import { GraphQLError } from 'graphql'

export const badInput = (message: string): GraphQLError => new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } })
export const forbidden = (message: string): GraphQLError => new GraphQLError(message, { extensions: { code: 'FORBIDDEN' } })

/** Stands in the error that a statement raises on purpose. */
export const CHECK_FAILED = 'GRAPHQL_CHECK_FAILED'

const CONSTRAINTS: [kind: string, postgres: RegExp, sqlite: RegExp, message: string][] = [
  ['unique', /^23(?:505|P01)$/, /UNIQUE constraint failed/, 'already has a row with this value'],
  ['foreign key', /^23(?:503|001)$/, /FOREIGN KEY constraint failed/, 'would break a foreign key'],
  ['not null', /^23502$/, /NOT NULL constraint failed/, 'needs a value'],
  ['check', /^23514$/, /CHECK constraint failed/, 'does not accept these values'],
]

/** What the caller can act on, with no SQL and no stored value. Anything else stays an error that the server masks. */
export function explainFailure(error: unknown, table: string, columns: string[]): unknown {
  let cause = error as Error & { code?: string, column?: string, detail?: string }
  // Drizzle's own message holds the statement.
  while (cause?.cause instanceof Error) cause = cause.cause
  if (!(cause instanceof Error) || cause instanceof GraphQLError) return error
  const { code = '', message } = cause

  if (message.includes(CHECK_FAILED)) return forbidden(`Your role may not write these values to "${table}". Nothing was written.`)
  if (/too many SQL variables|pattern too complex/.test(message) || code === '54000') return badInput('The filter is too large for this database.')
  if (/^22[\dA-Z]{3}$/.test(code)) return badInput(`A value does not fit its column in "${table}".`)

  const found = CONSTRAINTS.find(([, postgres, sqlite]) => postgres.test(code) || sqlite.test(message))
  if (!found) return error
  const named = (cause.column ?? /^Key \((.*?)\)=/.exec(cause.detail ?? '')?.[1] ?? /(?:UNIQUE|NULL) constraint failed: ([^:]*)/.exec(message)?.[1] ?? '').split(', ')
  const bare = (name: string): string => name.replace(/^.*\.|[\W_]/g, '').toLowerCase()
  const at = columns.filter(column => named.some(name => bare(name) === bare(column)))
  return new GraphQLError(`"${table}" ${found[3]}${at.length ? ` for ${at.join(', ')}` : ''}.`, { extensions: { code: 'CONSTRAINT_VIOLATION', constraint: found[0], columns: at } })
}
