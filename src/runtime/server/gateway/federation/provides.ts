// @graphql-tools/federation spreads a nested `@provides` to fields that have none, and lets it replace a field's
// `@requires`. Both would give nulls in silence.
import type { MergedTypeConfig } from '@graphql-tools/delegate'
import type { DocumentNode, FieldDefinitionNode, SelectionSetNode } from 'graphql'
import { Kind } from 'graphql'
import { literalArguments } from '../../core/selection'
import type { Service } from '../fetch/service'
import { parseSelectionSet } from '../fetch/service'

type Merge = Service['merge']
type Fields = NonNullable<MergedTypeConfig['fields']>

const requirements = new WeakMap<MergedTypeConfig, Fields>()

/** The library calls this before it adds what is provided. */
export function rememberRequirements(_: string, config: MergedTypeConfig): void {
  requirements.set(config, { ...config.fields })
}

/** Changes a subgraph's `merge` in place. */
export function restoreRequirements(merge: Merge): void {
  for (const config of Object.values(merge)) {
    for (const [name, field] of Object.entries(requirements.get(config) ?? {})) {
      config.fields![name] = { ...config.fields![name], ...field }
    }
  }
}

/** A subgraph's `merge`, in which each field provides just what the supergraph says. */
export function withDeclaredProvides(merge: Merge, graph: string, supergraph: DocumentNode): Merge {
  const declared = { ...merge }
  for (const type of supergraph.definitions) {
    if (type.kind !== Kind.OBJECT_TYPE_DEFINITION || !merge[type.name.value]?.fields) continue
    const fields = { ...merge[type.name.value]!.fields }
    for (const field of type.fields ?? []) {
      const name = field.name.value
      const provides = providesOf(field, graph)
      if (fields[name]) fields[name] = { ...fields[name], provides }
    }
    declared[type.name.value] = { ...merge[type.name.value], fields }
  }
  return declared
}

function providesOf({ directives = [] }: FieldDefinitionNode, graph: string): SelectionSetNode | undefined {
  const joins = directives.filter(({ name }) => name.value === 'join__field').map(literalArguments)
  const { provides } = joins.find(join => join.graph === graph) ?? {}
  return provides ? parseSelectionSet(`{${provides}}`) : undefined
}
