import type { DocumentNode, FieldNode, SelectionSetNode } from 'graphql'
import { isRecord } from '../../shared/records'
import type { Fragments } from '../core/selection'
import { collectFields, fragmentsOf, operationOf, subselections } from '../core/selection'

/** A place in a result at or below which `__typename` is selected. */
export interface Place {
  fields: Map<string, FieldNode[]>
  /** The response keys of `__typename` here. */
  keys: string[]
  below: [key: string, place: Place][]
}

/** Nothing if a document of one operation selects no `__typename`. */
export function findTypenames(document: DocumentNode): Place | undefined {
  return placeOf([operationOf(document).selectionSet], fragmentsOf(document))
}

function placeOf(sets: SelectionSetNode[], fragments: Fragments): Place | undefined {
  const place: Place = { fields: collectFields(sets, fragments), keys: [], below: [] }
  for (const [key, nodes] of place.fields) {
    if (nodes.some(node => node.name.value === '__typename')) place.keys.push(key)
    const inner = nodes.some(node => node.selectionSet) && placeOf(subselections(nodes), fragments)
    if (inner) place.below.push([key, inner])
  }
  return place.keys.length || place.below.length ? place : undefined
}

type Replace = (typename: string, object: Record<string, unknown>, place: Place) => string

/** Changes the data in place. A `__typename` inside a scalar's value is not one of the places. */
export function replaceTypenames(value: unknown, place: Place, replace: Replace): void {
  if (Array.isArray(value)) {
    for (const item of value) replaceTypenames(item, place, replace)
  }
  if (!isRecord(value)) return
  for (const key of place.keys) {
    const typename = value[key]
    if (typeof typename === 'string') value[key] = replace(typename, value, place)
  }
  for (const [key, inner] of place.below) {
    if (Object.hasOwn(value, key)) replaceTypenames(value[key], inner, replace)
  }
}
