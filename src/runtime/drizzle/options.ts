import type { ExtractTablesWithRelations, InferSelectModel, Many, Table } from 'drizzle-orm'
import type { GraphQLResolveInfo } from 'graphql'
import type { GraphQLContext } from '#graphql/context'

type TableName<Tables> = { [Name in keyof Tables]: Tables[Name] extends Table ? Name : never }[keyof Tables] & string
type Row<Tables, Name> = Name extends keyof Tables ? Tables[Name] extends Table ? InferSelectModel<Tables[Name]> : never : never
type Column<Tables, Name> = keyof Row<Tables, Name> & string

type Related<Tables> = Tables extends Record<string, unknown> ? ExtractTablesWithRelations<Tables> : never
type RelationsOf<Tables, Name> = Name extends keyof Related<Tables> ? Related<Tables>[Name] extends { relations: infer Relations } ? [Relations] extends [never] ? object : Relations : object : object
type NameOf<Tables, Relation> = Relation extends { referencedTableName: infer Stored }
  ? { [Name in keyof Related<Tables>]: Related<Tables>[Name] extends { dbName: Stored } ? Name : never }[keyof Related<Tables>]
  : never

type Operators<Value>
  = & { [Operator in 'eq' | 'ne' | 'lt' | 'lte' | 'gt' | 'gte']?: Value | null }
    & { inArray?: readonly Value[], notInArray?: readonly Value[], isNull?: boolean, isNotNull?: boolean }
    & (Value extends string ? { [Operator in 'like' | 'notLike' | 'ilike' | 'notIlike']?: string } : unknown)

/** A filter on a table, as the `where` argument takes it. In a rule, a value that is undefined or null denies. */
export type Where<Tables, Name>
  = & { [Key in Column<Tables, Name>]?: Operators<NonNullable<Row<Tables, Name>[Key]>> }
    & { [Key in keyof RelationsOf<Tables, Name>]?: RelationsOf<Tables, Name>[Key] extends Many<string>
      ? { [Quantifier in 'some' | 'every' | 'none']?: Where<Tables, NameOf<Tables, RelationsOf<Tables, Name>[Key]>> }
      : Where<Tables, NameOf<Tables, RelationsOf<Tables, Name>[Key]>> }
      & { AND?: readonly Where<Tables, Name>[], OR?: readonly Where<Tables, Name>[] }

type OfContext<Value> = Value | ((context: GraphQLContext) => Value | undefined | Promise<Value | undefined>)
type Rule<Tables, Name> = OfContext<Where<Tables, Name> | boolean>

interface Writing<Tables, Name> {
  /** Default: all. */
  columns?: readonly Column<Tables, Name>[]
  /** Must hold for each row as it is written. */
  check?: Rule<Tables, Name>
  /** Written in place of whatever the caller gave. */
  preset?: OfContext<Partial<Row<Tables, Name>>>
}

interface TablePermissions<Tables, Name> {
  query?: boolean | { columns?: readonly Column<Tables, Name>[], where?: Rule<Tables, Name>, aggregate?: boolean }
  insert?: boolean | Writing<Tables, Name>
  /** Reaches only rows that `query` also shows. */
  update?: boolean | (Writing<Tables, Name> & { where?: Rule<Tables, Name> })
  delete?: boolean | { where?: Rule<Tables, Name> }
}

/** By role, then by table. Whatever is not granted is denied. */
export type Permissions<Tables> = Record<string, boolean | { [Name in TableName<Tables>]?: boolean | TablePermissions<Tables, Name> }>

// TypeScript reads a rule's function before it knows the tables. Without this it would widen `'draft'` to `string`.
type KeepsLiterals = '' | { [key: string]: KeepsLiterals } | ((context: GraphQLContext) => KeepsLiterals | Promise<KeepsLiterals>)

export type Args = Record<string, unknown>

export interface HookCall {
  args: Args
  context: GraphQLContext
  info: GraphQLResolveInfo
}

/** Hooks run only for a role that has the operation. */
export interface Hook {
  /** May return other arguments. The rules still apply to them. */
  before?: (call: HookCall) => unknown
  /** May return another result. Count only on the columns that the caller selected. */
  after?: (result: unknown, call: HookCall) => unknown
  /** Runs in place of the default, which is at hand. */
  resolve?: (call: HookCall, run: (args?: Args) => Promise<unknown>) => unknown
}

/** `query` and `insert` also cover their `Single` fields. */
export type HookName = 'query' | 'count' | 'aggregate' | 'insert' | 'update' | 'delete'

export interface RowLimit {
  default: number
  max: number
}

export interface DrizzleSchemaOptions<Tables> {
  /** The Drizzle module: tables and relations. */
  tables: Tables
  /** Runs for each root field, and never at build time. */
  db: (context: GraphQLContext) => object | Promise<object>
  permissions: [Tables] extends [never] ? KeepsLiterals : Permissions<NoInfer<Tables>>
  hooks?: { [Name in TableName<NoInfer<Tables>>]?: { [Operation in HookName]?: Hook } }
  suffixes?: { list?: string, single?: string, count?: string, aggregate?: string }
  exclude?: { tables?: TableName<NoInfer<Tables>>[], relations?: `${TableName<NoInfer<Tables>>}.${string}`[] }
  /** Default: true. */
  mutations?: boolean
  /** How many relations deep a selection or a filter may go. Default: 4. */
  relationDepth?: number
  /** Default: 100 rows, and at most 1,000. */
  limit?: Partial<RowLimit>
  /** For each list inside a row. Default: as `limit`. */
  relationLimit?: Partial<RowLimit>
  /** The rows of one whole operation, through relations, aliases and what mutations return. Default: 100,000. */
  maxRows?: number
}
