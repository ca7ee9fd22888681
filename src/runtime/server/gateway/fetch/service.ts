// What the planner knows of a source: which fields it has, and how to find an object in it by a key.
import type { MergedTypeConfig, MergedTypeEntryPoint } from '@graphql-tools/delegate'
import type { GraphQLField, GraphQLSchema, SelectionSetNode } from 'graphql'
import { isInterfaceType, isObjectType, parse } from 'graphql'
import { memoizeByIdentity } from '../../core/memoize'
import { operationOf } from '../../core/selection'
import type { Renames } from '../definition'
import type { Send } from '../source'

export type FieldDefinition = GraphQLField<unknown, unknown>

/** A source that is called with documents. All names are the gateway's. */
export interface Service {
  name: string
  /** All its types. A key may use a field that a filter hides. */
  schema: GraphQLSchema
  /** The part of them that callers can select. */
  shown: GraphQLSchema
  renames?: Renames
  send: Send
  merge: Record<string, MergedTypeConfig>
  /** Whether `send` goes through transforms. Its root fields are then left to graphql-tools. */
  isTransformed?: boolean
}

/** A root field that finds objects of a merged type. */
export interface Entry extends MergedTypeEntryPoint {
  service: Service
  /** What an object must hold to be looked up. */
  keySet: SelectionSetNode | undefined
}

export function parseSelectionSet(text: string): SelectionSetNode {
  return operationOf(parse(text, { noLocation: true })).selectionSet
}

/** The `selectionSet` of an entry or of a computed field, parsed once. */
export const selectionSetOf = memoizeByIdentity(({ selectionSet }: { selectionSet?: string }) =>
  selectionSet ? parseSelectionSet(selectionSet) : undefined)

export function fieldIn(schema: GraphQLSchema, typeName: string, name: string): FieldDefinition | undefined {
  const type = schema.getType(typeName)
  return isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined
}

/** A service's `merge` for a type, or else for one of its interfaces. */
export function mergeOf({ merge, schema }: Service, typeName: string): MergedTypeConfig | undefined {
  const type = schema.getType(typeName)
  if (!isObjectType(type)) return
  const configured = [type, ...type.getInterfaces()].find(({ name }) => Object.hasOwn(merge, name))
  return configured && merge[configured.name]
}

const entriesByConfig = memoizeByIdentity((service: Service) => memoizeByIdentity((config: MergedTypeConfig) =>
  (config.entryPoints ?? [config]).filter(isEntryPoint)
    .map((point): Entry => ({ ...point, service, keySet: selectionSetOf(point) }))))

export function isEntryPoint({ resolve, argsFromKeys, args }: MergedTypeEntryPoint): boolean {
  return !!(resolve || argsFromKeys || args)
}

export function entriesOf(service: Service, typeName: string): Entry[] {
  const config = mergeOf(service, typeName)
  return config ? entriesByConfig(service)(config) : []
}

/** Of several services with one root field, graphql-tools asks the canonical one, or else the last. */
export function rootOwnerOf<Owner extends Pick<Service, 'shown' | 'merge'>>(
  services: Owner[],
  root: string,
  field: string,
): Owner | undefined {
  const owners = services.filter(({ shown }) => fieldIn(shown, root, field))
  return owners.find(({ merge }) => merge[root]?.fields?.[field]?.canonical)
    ?? owners.find(({ merge }) => merge[root]?.canonical)
    ?? owners.at(-1)
}
