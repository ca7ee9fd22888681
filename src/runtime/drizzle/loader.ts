// Turns the results of statements into rows, counts each, and reads the relations that were left for later.
import type { ResultRow, Work } from './database'
import type { Field, Relation } from './model'
import type { Lookup, RelationPlan } from './plan'
import type { Scope } from './scope'
import type { Layout } from './select'
import { layOut, selectByKeys } from './select'
import { fromJSONArray } from './sql'

/** A row's loaded relations, by response key. */
export const RELATIONS = Symbol('relations')
/** The keys that find a row's related rows, by the name of the relation. */
export const KEYS = Symbol('keys')

export interface LoadedRelation {
  value: Row | Row[] | null
  /** See `RelationPlan`. */
  plannedArgs?: string
}

export interface Row {
  [column: string]: unknown
  [RELATIONS]?: Record<string, LoadedRelation>
  [KEYS]?: Record<string, string>
}

export interface Loader {
  /** `result` is the statement's row, for the custom columns. */
  decode: (layout: Layout, json: unknown, result?: ResultRow) => Row
  /** The rows of each key, in the order of the keys. */
  lookUp: (lookup: Lookup, keys: string[]) => Work<Row[][]>
  /** Reads the deferred relations of all rows so far, and theirs. */
  finish: () => Work<void>
}

interface Found {
  layout: Layout
  json: unknown
  result: ResultRow
}

/** A key that a loader has looked up is never looked up again, so that a write can read its relations beforehand. */
export function createLoader(scope: Scope): Loader {
  const { budget } = scope
  const waiting = new Map<RelationPlan, Row[]>()
  const known = new Map<Lookup, Map<string, Found[]>>()

  function decode(layout: Layout, json: unknown, result?: ResultRow): Row {
    const { selection, columns, customColumns, keys, nested, deferred } = layout
    budget.spendRows(1, selection.values)
    const values = fromJSONArray(json, columns.length + keys.length + nested.length)
    const row: Row = {}
    let index = 0

    for (const field of columns) setColumn(row, field, values[index++], selection.spareColumns)
    customColumns.forEach((field, place) => setColumn(row, field, result![`_${place}`], selection.spareColumns))
    if (keys.length) row[KEYS] = Object.fromEntries(keys.map(({ key }) => [key, values[index++] as string]))
    if (selection.relations.length) row[RELATIONS] = Object.create(null)

    for (const { plan, layout: inner } of nested) {
      const value = values[index++]
      const items = plan.relation.isList ? value as unknown[] : [value].filter(item => item !== null)
      setRelation(row, plan, items.map(item => decode(inner, item)))
    }
    for (const plan of deferred) {
      if (!waiting.has(plan)) waiting.set(plan, [])
      waiting.get(plan)!.push(row)
    }
    return row
  }

  function* lookUp(lookup: Lookup, keys: string[]): Work<Row[][]> {
    if (!known.has(lookup)) known.set(lookup, new Map())
    const found = known.get(lookup)!
    const missing = [...new Set(keys)].filter(key => !found.has(key))

    if (missing.length) {
      // One row more than is left shows that the limit is passed, and the database stops there.
      const maxRows = budget.rowsLeft() + 1
      const layout = layOut(lookup.selection, Math.min(missing.length * lookup.rows.limit, maxRows), budget.rowsLeft())
      const results = yield selectByKeys(scope, lookup, layout, missing, maxRows)
      if (results.length === maxRows) budget.spendRows(maxRows, 0)

      for (const key of missing) found.set(key, [])
      for (const result of results) {
        const [place, json] = JSON.parse(result.json) as [number, unknown]
        found.get(missing[place]!)!.push({ layout, json, result })
      }
    }
    // Parents with one key each get rows of their own, since that is what the reply will hold.
    return keys.map(key => found.get(key)!.map(({ layout, json, result }) => decode(layout, json, result)))
  }

  function* finish(): Work<void> {
    // The map grows while it is read.
    for (const [plan, parents] of waiting) {
      waiting.delete(plan)
      const related = yield* lookUp(plan, parents.map(parent => parent[KEYS]![plan.relation.key]!))
      parents.forEach((parent, index) => setRelation(parent, plan, related[index]!))
    }
  }

  return { decode, lookUp, finish }
}

export function valueOfRelation({ isList }: Relation, rows: Row[]): LoadedRelation['value'] {
  return isList ? rows : rows[0] ?? null
}

function setRelation(parent: Row, { responseKey, relation, plannedArgs }: RelationPlan, rows: Row[]): void {
  parent[RELATIONS]![responseKey] = { value: valueOfRelation(relation, rows), plannedArgs }
}

function setColumn(row: Row, field: Field, stored: unknown, spareColumns: Field[]): void {
  try {
    row[field.key] = field.decode(stored)
  }
  catch (error) {
    if (!spareColumns.includes(field)) throw error
    // A value that the caller did not ask for, and may not see, fails only the code that reads it.
    Object.defineProperty(row, field.key, { get: () => field.decode(stored) })
  }
}
