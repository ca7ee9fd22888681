// A source's errors are put into its data, where they have made a null. The executor finds each at every place where
// that data appears, and so gives it a true path. What the source had nulled on the way up is added to it afterwards.
import { GraphQLError } from 'graphql'
import { isRecord } from '../../shared/records'
import { RemoteError } from './remote-error'
import type { Result } from './result'

type Path = readonly (string | number)[]

interface Cause {
  error: Error
  /** From the null down to where the error arose. */
  path: Path
  /** Whether the path starts at the object that holds the null. */
  isFromSibling?: boolean
}

/** Stands for a null in a source's data. */
export class SourceError extends GraphQLError {
  constructor(readonly causes: Cause[], message = causes[0]!.error.message) {
    super(message, { originalError: causes[0]!.error })
  }

  static of(thrown: unknown): SourceError {
    if (thrown instanceof SourceError) return thrown
    return new SourceError([{ error: thrown instanceof Error ? thrown : new Error(String(thrown)), path: [] }])
  }

  /** For a failure of a whole list, when it is handed to each who waited for one of its rows. */
  static flatten<Value>(value: Value): Value | SourceError {
    return value instanceof SourceError ? value.withoutPaths() : value
  }

  withPaths(map: (path: Path) => Path): SourceError {
    if (this.causes.every(({ path }) => !path.length)) return this
    return new SourceError(this.causes.map(cause => ({ ...cause, path: map(cause.path) })))
  }

  withoutPaths(): SourceError {
    return this.withPaths(() => [])
  }

  /** For each field of an object that was nulled as a whole. */
  fromSibling(): SourceError {
    const causes = this.causes.map(cause => ({ ...cause, isFromSibling: true }))
    // graphql-tools drops an error whose message says that a non-null field was null.
    return new SourceError(causes, this.message.replace('Cannot return null', 'Got null'))
  }

  /** A remote's error that has no path would otherwise reach the caller with none. */
  insistingOnPaths(): SourceError {
    const withPath = (error: Error): Error =>
      error instanceof RemoteError && !error.path ? new RemoteError({ ...error.entry, path: [] }) : error
    return new SourceError(this.causes.map(cause => ({ ...cause, error: withPath(cause.error) })))
  }
}

/** Puts the errors into the data, whose root has these keys. Gives those for which it has no null. */
export function placeErrors(
  result: Pick<Result, 'data' | 'errors'>,
  keys: string[],
): { data: Record<string, unknown>, unplaced: GraphQLError[] } {
  const { errors = [] } = result
  const data = result.data ?? {}
  const unplaced = errors.filter(error => !place(data, error, keys))
  if (result.data) return { data, unplaced }

  // One field's failure has taken the others with it, and each needs a reason.
  const reasons = unplaced.length ? unplaced : errors.slice(0, 1)
  for (const key of reasons.length ? keys : []) {
    if (unplaced.length || !data[key]) {
      const own = data[key] instanceof SourceError ? data[key].causes : []
      data[key] = new SourceError([...own, ...reasons.map(error => ({ error, path: [] }))])
    }
  }
  return { data, unplaced: [] }
}

function place(data: Record<string, unknown>, error: GraphQLError, keys: string[]): boolean {
  const { path = [] } = error
  if (!keys.includes(path[0] as string)) return false
  let holder: Record<string | number, unknown> = data

  for (const [depth, segment] of path.entries()) {
    const isKnown = Object.hasOwn(holder, segment) && (!Array.isArray(holder) || typeof segment === 'number')
    if (depth && (!isKnown || segment === '__proto__')) return false
    const value = isKnown ? holder[segment] : null
    if (value == null || value instanceof SourceError) {
      holder[segment] = new SourceError([...value?.causes ?? [], { error, path: path.slice(depth + 1) }])
      return true
    }
    if (!isRecord(value) && !Array.isArray(value)) return false
    holder = value as typeof holder
  }
  return false
}

/** The `SourceError` that executors have wrapped, to give it a path. */
export function sourceErrorIn(error: unknown): SourceError | undefined {
  if (error instanceof SourceError) return error
  return error instanceof GraphQLError && error.path ? sourceErrorIn(error.originalError) : undefined
}

/** Replaces each `SourceError` that the executor has reported with its causes, at their full paths. */
export function expandSourceErrors(errors: readonly GraphQLError[]): GraphQLError[] {
  const reported = new Map<Error, Set<string>>()

  return errors.flatMap((located) => {
    const { nodes, path: at = [] } = located
    return sourceErrorIn(located)?.causes.flatMap(({ error, path: below, isFromSibling }) => {
      const path = [...isFromSibling && below.length ? at.slice(0, -1) : at, ...below]
      const paths = reported.get(error) ?? new Set()
      if (paths.has(String(path))) return []
      reported.set(error, paths.add(String(path)))
      const options = { nodes, path: at.length ? path : undefined, originalError: error }
      const expanded = new GraphQLError(error.message, options)
      return 'coordinate' in located ? Object.assign(expanded, { coordinate: located.coordinate }) : expanded
    }) ?? located
  })
}
