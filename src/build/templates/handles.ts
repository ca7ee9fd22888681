// The types of `graphql()`, `selectQuery` and `selectMutation`: a table from what is written to its handle.
import type { GraphQLSchema } from 'graphql'
import { fragmentHandle } from '../../runtime/shared/fragment-handle'
import type { MacroCall } from '../code/calls'
import type { Selection } from '../code/selections'
import type { Scalars } from '../codegen/scalars'
import { generateSelectionTypes, NO_SELECTIONS } from '../codegen/selections'
import type { Model } from '.'
import type { Files } from './source-text'
import { lines, literal } from './source-text'

// They follow the schema alone, and an edit to a document must not wait for them.
const selectionTypes = new WeakMap<GraphQLSchema, string>()

export function handleFiles({ calls, registry, schema, scalars }: Model): Files {
  const registered = new Set([
    ...registry.operations.map(({ name }) => name),
    ...registry.fragments.map(({ node }) => fragmentHandle(node.name.value)),
  ])
  const valid = calls.filter(({ handle }) => handle && registered.has(handle))
  const documents = valid.flatMap(({ document, handle }) =>
    document ? `  ${literal(document.text)}: ${literal(handle)}` : [])
  const hasSelections = calls.some(({ macro }) => macro !== 'graphql')

  return {
    'handles.js': lines('export {}'),
    'handles.d.ts': lines(
      `export type { MutationFields, QueryFields } from './selections'`,
      ['export interface Documents {', ...new Set(documents), '}'],
      ['export interface QuerySelections {', ...selectionsOf('query', valid), '}'],
      ['export interface MutationSelections {', ...selectionsOf('mutation', valid), '}'],
    ),
    'selections.d.ts': hasSelections ? typesOf(schema, scalars) : lines(NO_SELECTIONS),
  }
}

function selectionsOf(type: Selection['type'], calls: MacroCall[]): string[] {
  const byField = new Map<string, Set<string>>()
  for (const { selection, handle } of calls) {
    if (selection?.type !== type) continue
    const entries = byField.get(selection.root.name) ?? new Set()
    byField.set(selection.root.name, entries.add(`{ handle: ${literal(handle)}, written: ${selection.written} }`))
  }
  return [...byField].map(([field, entries]) => `  ${field}: ${[...entries].join('\n    | ')}`)
}

function typesOf(schema: GraphQLSchema, scalars: Scalars): string {
  if (!selectionTypes.has(schema)) selectionTypes.set(schema, lines(generateSelectionTypes(schema, scalars)))
  return selectionTypes.get(schema)!
}
