import type { Ref } from 'vue'
import { ref, shallowRef, unref } from 'vue'
import type { GraphQLRequestError, Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import { clone } from '../cache/key'
import type { AnyOptions } from './query-types'

/** What one call of `useGraphQLQuery` shows. */
export interface QueryResultRefs {
  data: Ref<unknown>
  error: Ref<GraphQLRequestError | undefined>
  hasResult: Ref<boolean>
  /** Shows data that is already shaped. */
  set: (data: unknown, error?: GraphQLRequestError) => void
  /** Shapes an outcome by `transform` and `pick`, and shows it. It is synchronous unless `transform` is not. */
  show: (outcome: Outcome) => Promise<void> | void
  /** Shows the default, with no result. */
  reset: () => void
}

export function createResultRefs(options: AnyOptions): QueryResultRefs {
  const { transform = result => result, pick, deep } = options
  const fallback = (): unknown => unref(options.default?.())
  const data: Ref<unknown> = deep ? ref(fallback()) : shallowRef(fallback())
  const error = shallowRef<GraphQLRequestError>()
  const hasResult = shallowRef(false)
  /** Keeps a slow `transform` from overwriting a later result. */
  let version = 0

  function set(value: unknown, failure?: GraphQLRequestError): void {
    version++
    error.value = failure
    hasResult.value = true
    data.value = value
  }

  function show({ data: result, error: failure }: Outcome): Promise<void> | void {
    if (!result) return set(fallback(), failure)
    const ownVersion = ++version
    function succeed(value: unknown): void {
      if (ownVersion === version) set(picked(value, pick), failure)
    }
    function fail(cause: unknown): void {
      if (ownVersion === version) set(fallback(), networkFailure(cause).error)
    }

    try {
      const value = transform(clone(result))
      return value instanceof Promise ? value.then(succeed).catch(fail) : succeed(value)
    }
    catch (cause) {
      fail(cause)
    }
  }

  function reset(): void {
    set(fallback())
    hasResult.value = false
  }

  return { data, error, hasResult, set, show, reset }
}

export function picked(value: unknown, keys: string[] | undefined): unknown {
  if (!keys) return value
  return Object.fromEntries(keys.map(key => [key, (value as Record<string, unknown>)[key]]))
}
