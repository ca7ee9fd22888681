// A service's JSON is the parent that resolvers get. Each object is marked with its place in the plan.
import type { GraphQLResolveInfo, SelectionSetNode } from 'graphql'
import { isRecord } from '../../../shared/records'
import { SourceError } from '../../core/source-errors'
import type { Place, Position, Selected } from './plan'

export const PLACE = Symbol('place')
/** Marks an object whose selected fields are not simply the properties of their names. */
export const IRREGULAR = Symbol('irregular')

/** Points to its own object. A spread copies the marks, and what a resolver has changed in its copy must count. */
const SELF = Symbol('self')

export interface Fetched {
  [SELF]?: Fetched
  [PLACE]?: Place
  [IRREGULAR]?: true
  [key: string | symbol]: unknown
}

export function mark(object: Fetched, place: Place): void {
  object[SELF] = object
  object[PLACE] = place
  if (!place.isRegular) object[IRREGULAR] = true
}

export function placeOf(value: unknown): Place | undefined {
  const object = value as Fetched | null | undefined
  return object && object[SELF] === object ? object[PLACE] : undefined
}

/** Nothing for a local value, and for a fetched one that a resolver has moved to where something else is selected. */
export function selectedOf(parent: unknown, { path, fieldName }: GraphQLResolveInfo): Selected | undefined {
  const selected = placeOf(parent)?.selected.get(path.key as string)
  return selected?.name === fieldName ? selected : undefined
}

/** The parent as a field's local resolver expects it. A field that has failed holds its error. */
export function provideFor(parent: unknown, info: GraphQLResolveInfo): unknown {
  const selected = selectedOf(parent, info)
  return selected ? provideAll(parent as Fetched, selected.requires, 'keep') : parent
}

type OnError = 'fail' | 'keep'

/** The object with a selection's fields under the names that it gives them. Or the error of one that has failed. */
export function provide(object: Fetched, set: SelectionSetNode, onError: OnError = 'fail'): Fetched | Error {
  let provided = object
  for (const { as, slot, sets } of placeOf(object)?.needs.get(set) ?? []) {
    const fetched = object[slot.key]
    const whole = slot.below && !sets.length ? fetched : provideBelow(fetched, sets, onError)
    const value = SourceError.flatten(whole)
    if (value instanceof Error && onError === 'fail') return value
    if (value === object[as]) continue
    if (provided === object) mark(provided = { ...object }, object[PLACE]!)
    provided[as] = value
  }
  return provided
}

function provideBelow(value: unknown, sets: SelectionSetNode[], onError: OnError): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Error) return value
  if (!Array.isArray(value)) return provideAll(value as Fetched, sets, onError)
  const items = value.map(item => provideBelow(item, sets, onError))
  const failure = onError === 'fail' ? items.find(item => item instanceof Error) : undefined
  return failure ?? (items.every((item, at) => item === value[at]) ? value : items)
}

function provideAll(object: Fetched, sets: SelectionSetNode[], onError: OnError): Fetched | Error {
  let provided: Fetched | Error = object
  for (const set of sets) {
    if (!(provided instanceof Error)) provided = provide(provided, set, onError)
  }
  return provided
}

/** A deep copy of fetched data, in which `replace` has been applied to each error. */
export function copy(value: unknown, replace = (error: Error): unknown => error): unknown {
  if (value instanceof Error) return replace(value)
  if (Array.isArray(value)) return value.map(item => copy(item, replace))
  const isPlain = isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value))
  return isPlain ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, replace)])) : value
}

type Path = readonly (string | number)[]

/** A path in a service's reply, as the caller knows it. It ends before a field that the caller has not selected. */
export function toCallersPath(path: Path, from: Pick<Position, 'places'> | undefined): Path {
  const translated: (string | number)[] = []
  let position = from
  for (const segment of path) {
    if (typeof segment === 'number') {
      translated.push(segment)
      continue
    }
    const slot = [...position?.places.values() ?? []]
      .flatMap(({ slots }) => slots)
      .find(({ key, responseKey }) => key === segment && responseKey)
    if (!slot) break
    translated.push(slot.responseKey!)
    position = slot.below
  }
  return translated
}
