import { entityKind } from 'drizzle-orm'
import type { Database } from './database'

/** What a database can do, as far as it differs between Drizzle's drivers. */
export interface Driver {
  name: string
  /** How its transactions take their work. Absent where it has none that can be relied on. */
  transaction?: 'sync' | 'async'
  /** Whether `batch` runs statements all or nothing. */
  hasBatch: boolean
  /** Set where all callers share one connection, and so would share an open transaction. */
  sharedConnection?: object
  maxParameters: number
  maxPatternBytes: number
}

interface Internals {
  resultKind?: 'sync' | 'async'
  session?: {
    client?: { protocol?: string }
    /** Drizzle's spelling. */
    batchCLient?: unknown
  }
}

// By the class of Drizzle's session, without its suffix. A transaction has the session of its driver.
const WITH_ASYNC_TRANSACTIONS = [
  'NodePg', 'PostgresJs', 'Pglite', 'Neon', 'VercelPg', 'NetlifyDb', 'NetlifyDbWs', 'BunSQL', 'AwsDataApi', 'LibSQL',
]
const WITH_POOL_OR_CLIENT = ['NodePg', 'Neon', 'VercelPg', 'NetlifyDbWs']
const ON_CLOUDFLARE = ['SQLiteD1', 'SQLiteDO']

const NAMES: Record<string, string> = {
  PgRemote: 'pg-proxy',
  SQLiteRemote: 'sqlite-proxy',
  XataHttp: 'xata-http',
  OPSQLite: 'op-sqlite',
}

export function driverOf(db: Database): Driver {
  const { session, resultKind } = db as Internals
  const kind = kindsOf(session)[0]?.replace(/Session$/, '') ?? 'unknown'
  const isOnCloudflare = ON_CLOUDFLARE.includes(kind)
  const asyncTransaction = WITH_ASYNC_TRANSACTIONS.includes(kind) ? 'async' : undefined

  const client = session?.client
  const isLoneClient = WITH_POOL_OR_CLIENT.includes(kind) && !!client && !('idleCount' in client)
  // A second connection to the file would find it locked, and does not wait.
  const isLocalFile = kind === 'LibSQL' && client?.protocol === 'file'

  return {
    name: NAMES[kind] ?? kind,
    transaction: resultKind === 'sync' ? 'sync' : asyncTransaction,
    hasBatch: !!db.batch && (kind !== 'SQLiteRemote' || !!session?.batchCLient),
    sharedConnection: isLoneClient || isLocalFile ? client : undefined,
    maxParameters: isOnCloudflare ? 100 : 30_000,
    maxPatternBytes: isOnCloudflare ? 50 : 50_000,
  }
}

const DIALECTS: [pattern: RegExp, name: string][] = [
  [/^Pg/, 'PostgreSQL'],
  [/^SQLite/, 'SQLite'],
  [/^MySql/, 'MySQL'],
  [/^SingleStore/, 'SingleStore'],
  [/^Gel/, 'Gel'],
]

/** The database that one of Drizzle's tables or dialect objects is for. */
export function dialectOf(entity: unknown): string | undefined {
  const kinds = kindsOf(entity)
  return DIALECTS.find(([pattern]) => kinds.some(kind => pattern.test(kind)))?.[1]
}

/** Drizzle's names for the class of an object and for those above it, which outlive minification. */
function kindsOf(entity: unknown): string[] {
  const kinds: string[] = []
  for (let type = entity?.constructor; type; type = Object.getPrototypeOf(type)) {
    if (Object.hasOwn(type, entityKind)) kinds.push(Reflect.get(type, entityKind) as string)
  }
  return kinds
}
