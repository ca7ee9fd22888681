// How a `@resolve` field's keys and a root field's rows belong together, wherever that root field runs.
import type { GraphQLOutputType } from 'graphql'
import { getNullableType, isListType, isNonNullType } from 'graphql'
import { fingerprint } from '../../core/fingerprint'
import { SourceError, sourceErrorIn } from '../../core/source-errors'
import { checkRowCount, firstFailure } from '../fetch/rows'

/** The value at a path. Past a list, it is the list of each item's. */
export function readPath(value: unknown, path: string[], from = 0): unknown {
  if (value instanceof Error) return sourceErrorIn(value)?.withoutPaths() ?? value
  if (value == null || from === path.length) return value
  if (Array.isArray(value)) return value.flatMap(item => readPath(item, path, from))
  return readPath((value as Record<string, unknown>)[path[from]!], path, from + 1)
}

export interface Matching {
  coordinate: string
  type: GraphQLOutputType
  rootField: { name: string }
  /** Reads a row's key, for `matchBy`. */
  keyOf?: (row: unknown) => unknown
}

/** Gives the field's value for what stands at `at`: a key, or a list of keys. */
export type ValueOf = (key: unknown) => unknown

/** `answer` is that of a root field which has taken all `keys`. */
export function matchBatch(matching: Matching, keys: unknown[], answer: unknown): ValueOf {
  if (answer == null || answer instanceof Error) return key => isEmptyList(key) ? [] : SourceError.flatten(answer)
  if (matching.keyOf) return matchByKey(matching, [answer].flat())
  try {
    return matchByOrder(matching, keys, checkRowCount(answer, keys, matching.rootField, 'Give `@resolve` a `matchBy`.'))
  }
  catch (error) {
    return () => error
  }
}

function isEmptyList(key: unknown): boolean {
  return Array.isArray(key) && !key.length
}

/** An ID may be a number on one side and a string on the other. */
function textOf(key: unknown): string {
  if (typeof key !== 'object') return String(key)
  const json: unknown = (key as Partial<Date>).toJSON?.()
  return typeof json === 'string' ? json : fingerprint(key)
}

/** `rows` has the answer for each key. */
export function matchByOrder({ type }: Matching, keys: unknown[], rows: unknown[]): ValueOf {
  const byKey = new Map(keys.map((key, at) => [textOf(key), rows[at] ?? null]))
  const rowOf = (key: unknown): unknown => key == null ? null : byKey.get(textOf(key))
  return key => Array.isArray(key) ? toList(type, key.map(rowOf)) : rowOf(key)
}

/** A key may have several rows. One that has none leaves a null only where the list allows it. */
export function toList(type: GraphQLOutputType, answers: unknown[]): unknown[] {
  const list = getNullableType(type)
  if (!isListType(list)) throw new Error('`@resolve` found a list of keys, and its field is not a list.')
  const items = isListType(getNullableType(list.ofType)) ? answers : answers.flat()
  return isNonNullType(list.ofType) ? items.filter(item => item != null) : items
}

function matchByKey({ coordinate, type, rootField, keyOf }: Matching, rows: unknown[]): ValueOf {
  const byKey = new Map<string, unknown[]>()
  let failure = firstFailure(rows)
  for (const row of rows) {
    const key = row == null || row instanceof Error ? null : keyOf!(row)
    if (key instanceof Error) failure ??= key
    if (key === undefined) {
      failure ??= new Error(`A row of "${rootField.name}" lacks the \`matchBy\` of "${coordinate}".`)
    }
    for (const text of key instanceof Error ? [] : new Set([key].flat().filter(each => each != null).map(textOf))) {
      if (!byKey.has(text)) byKey.set(text, [])
      byKey.get(text)!.push(row)
    }
  }

  const isList = isListType(getNullableType(type))
  const rowsOf = (key: unknown): unknown[] | undefined => key == null ? undefined : byKey.get(textOf(key))
  return (key) => {
    if (Array.isArray(key)) {
      return toList(type, key.map(each => each == null ? null : rowsOf(each) ?? failure ?? null))
    }
    // The row that has failed may have been one of this key's.
    if (isList) return failure ? SourceError.flatten(failure) : rowsOf(key) ?? []
    const [row, ...others] = rowsOf(key) ?? [failure ?? null]
    if (!others.length) return row
    const count = others.length + 1
    return new Error(`"${rootField.name}" has ${count} rows for one key, and "${coordinate}" is not a list.`)
  }
}

/** A root field such as `node` may answer with any type. */
export function onlyOfType(answer: unknown, typeName: string | undefined): unknown {
  if (!typeName || answer == null || answer instanceof Error) return answer
  if (Array.isArray(answer)) return answer.map(item => onlyOfType(item, typeName))
  return (answer as { __typename?: string }).__typename === typeName ? answer : null
}

/** `valueOf`, with what it throws as the value. */
export function valueOrError(valueOf: ValueOf, key: unknown): unknown {
  try {
    return key == null || key instanceof Error ? key ?? null : valueOf(key)
  }
  catch (error) {
    return error
  }
}

/** Each key that is not null, once. */
export function distinctKeys(given: unknown[]): unknown[] {
  const keys = new Map<string, unknown>()
  for (const key of given.flat()) {
    if (key != null && !(key instanceof Error)) keys.set(textOf(key), key)
  }
  return [...keys.values()]
}
