import { GraphQLError } from 'graphql'

const withCode = (code: string) => (message: string) => new GraphQLError(message, { extensions: { code } })

export const badInput = withCode('BAD_USER_INPUT')
export const forbidden = withCode('FORBIDDEN')
export const limitExceeded = withCode('LIMIT_EXCEEDED')

export const filterTooLarge = (): GraphQLError => badInput('The filter is too large for this database.')

export function fault(message: string): never {
  throw new Error(`createDrizzleSchema: ${message}`)
}

/** Stands in the error that a statement raises on purpose. */
export const CHECK_FAILED = 'GRAPHQL_CHECK_FAILED'

const CONSTRAINTS: [kind: string, postgres: RegExp, sqlite: RegExp, message: string][] = [
  ['unique', /^23(?:505|P01)$/, /UNIQUE constraint failed/, 'already has a row with this value'],
  ['foreign key', /^23(?:503|001)$/, /FOREIGN KEY constraint failed/, 'would break a foreign key'],
  ['not null', /^23502$/, /NOT NULL constraint failed/, 'needs a value'],
  ['check', /^23514$/, /CHECK constraint failed/, 'does not accept these values'],
]

const TOO_LARGE = /too many SQL variables|pattern too complex|Expression tree is too large/

/** What the caller can act on, with no SQL and no stored value. Anything else stays an error that the server masks. */
export function explainFailure(error: unknown, table: string, columns: string[]): unknown {
  let cause = error as Error & { code?: string, column?: string, column_name?: string, detail?: string }
  // Drizzle's own message holds the statement.
  while (cause?.cause instanceof Error) cause = cause.cause
  if (!(cause instanceof Error) || cause instanceof GraphQLError) return error
  const { code = '', message } = cause

  if (message.includes(CHECK_FAILED)) {
    return forbidden(`Your role may not write these values to "${table}". Nothing was written.`)
  }
  if (TOO_LARGE.test(message) || /^5400[01]$/.test(code)) return filterTooLarge()
  if (/^22[\dA-Z]{3}$/.test(code)) return badInput(`A value does not fit its column in "${table}".`)

  const found = CONSTRAINTS.find(([, postgres, sqlite]) => postgres.test(code) || sqlite.test(message))
  if (!found) return error
  const inDetail = /^Key \((.*?)\)=/.exec(cause.detail ?? '')?.[1]
  const inMessage = /(?:UNIQUE|NULL) constraint failed: ([^:]*)/.exec(message)?.[1]
  const named = (cause.column ?? cause.column_name ?? inDetail ?? inMessage ?? '').split(', ')
  const bare = (name: string): string => name.replace(/^.*\.|[\W_]/g, '').toLowerCase()
  const at = columns.filter(column => named.some(name => bare(name) === bare(column)))
  const [constraint, , , problem] = found
  return new GraphQLError(`"${table}" ${problem}${at.length ? ` for ${at.join(', ')}` : ''}.`, {
    extensions: { code: 'CONSTRAINT_VIOLATION', constraint, columns: at },
  })
}
