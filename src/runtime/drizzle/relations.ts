// Relations that did not come with their row: it is a hook's or a module's, or middleware has a say in the arguments.
import DataLoader from 'dataloader'
import type { FieldNode } from 'graphql'
import { GraphQLError } from 'graphql'
import { refuseOperation } from '../server/core/execution'
import type { Work } from './database'
import { keyOfValues } from './keys'
import type { LoadedRelation, Row } from './loader'
import { createLoader, KEYS, valueOfRelation } from './loader'
import type { Relation } from './model'
import type { Args } from './options'
import type { Lookup } from './plan'
import { planFieldSelection, planRelationRows, worstCase } from './plan'
import type { Scope } from './scope'
import { announceReads } from './scope'

export type RelationLoader = DataLoader<Row, LoadedRelation['value']>

/** One operation's loaders, by the field in the document and then by the fingerprint of its arguments. */
export type RelationLoaders = Map<readonly FieldNode[], Map<string, RelationLoader>>

/** Runs a task in the scope of one field, and explains its failure. */
export type InScope = <Value>(task: (scope: Scope) => Promise<Value>) => Promise<Value>

/** Loads one field for all the parents that ask together. */
export function createRelationLoader(relation: Relation, args: Args, inScope: InScope): RelationLoader {
  let planning: Promise<Lookup> | undefined

  async function plan(scope: Scope): Promise<Lookup> {
    const rows = await planRelationRows(scope, relation, 1, args)
    const selection = await planFieldSelection(scope, relation.target)
    await announceReads(scope)
    return { relation, rows, selection }
  }

  async function loadAll(scope: Scope, parents: readonly Row[]): Promise<LoadedRelation['value'][]> {
    const lookup = await (planning ??= plan(scope))
    const keys = parents.map(parent => keyOf(scope, relation, parent))
    const mostRows = keys.length * lookup.rows.limit * worstCase(lookup.selection)
    const related = await scope.budget.schedule(mostRows, () => scope.connection.run(load(scope, lookup, keys)))
    return related.map(rows => valueOfRelation(relation, rows))
  }

  async function loadOrRefuse(scope: Scope, parents: readonly Row[]): Promise<LoadedRelation['value'][]> {
    try {
      return await loadAll(scope, parents)
    }
    catch (error) {
      const isPastLimit = error instanceof GraphQLError && error.extensions.code === 'LIMIT_EXCEEDED'
      throw isPastLimit && scope.execution ? refuseOperation(scope.execution, error.message, scope.info) : error
    }
  }

  return new DataLoader(parents => inScope(scope => loadOrRefuse(scope, parents)), { cache: false })
}

function* load(scope: Scope, lookup: Lookup, keys: string[]): Work<Row[][]> {
  const loader = createLoader(scope)
  const related = yield* loader.lookUp(lookup, keys)
  yield* loader.finish()
  return related
}

/** Before a row joins a batch, which its fault must not fail. */
export function assertHasKey({ key, source, sourceKey }: Relation, parent: Row): void {
  const missing = parent[KEYS]?.[key] ? undefined : sourceKey.find(field => parent[field.key] === undefined)
  if (missing) throw new Error(`"${source.key}.${key}" cannot be loaded for a row without "${missing.key}".`)
}

function keyOf(scope: Scope, { key, sourceKey }: Relation, parent: Row): string {
  return parent[KEYS]?.[key] ?? keyOfValues(scope, sourceKey, parent)
}
