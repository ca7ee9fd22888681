import type { NuxtApp } from '#app'
import type { VariablesArgument, VariablesThen } from '../../shared/arguments'
import { reportCacheUse } from '../dev/mistakes'
import type { ReactiveHeaders } from './calls'
import { snapshot } from './calls'
import { clone } from './key'
import type { Access } from './writes'
import type { QueryName, QueryResult, QueryInput } from '#graphql/registry'

/** A query that was given `headers` has an entry of its own. */
interface EntryOptions {
  headers?: ReactiveHeaders
}

export interface GraphQLCacheAccess {
  /** A copy of the last known data, with optimistic writes applied. */
  read: <Name extends QueryName>(
    name: Name,
    ...args: VariablesThen<QueryInput<Name>, [options?: EntryOptions]>
  ) => QueryResult<Name> | undefined
  /** Sets a query's data. A function gets a copy of the data, and is not called if there is none. */
  write: <Name extends QueryName>(
    name: Name,
    variables: VariablesArgument<QueryInput<Name>>,
    data: QueryResult<Name> | ((current: QueryResult<Name>) => QueryResult<Name> | undefined),
    options?: EntryOptions,
  ) => void
}

export function byName(nuxtApp: NuxtApp, access: Access): GraphQLCacheAccess {
  function keyOf(name: string, variables: unknown, options?: EntryOptions): string {
    if (import.meta.dev) reportCacheUse(name, variables)
    return snapshot(nuxtApp, 'query', name, variables, options).key
  }

  function read(name: string, variables?: unknown, options?: EntryOptions): unknown {
    return clone(access.read(keyOf(name, variables, options)))
  }

  function write(name: string, variables: unknown, data: unknown, options?: EntryOptions): void {
    const update = typeof data === 'function' ? (current: unknown) => current && data(current) : data
    access.write(keyOf(name, variables, options), update)
  }

  return { read, write } as GraphQLCacheAccess
}
