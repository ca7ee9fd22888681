// Takes in a service's answer: marks its objects, and notes those that later steps add to.
import type { GraphQLSchema } from 'graphql'
import { SourceError } from '../../core/source-errors'
import type { Coordinate } from '../delegation/new-members'
import { admitNewMember } from '../delegation/new-members'
import { shownNamesOf } from '../renames'
import type { Fetched } from './objects'
import { mark, toCallersPath } from './objects'
import type { Place, Position } from './plan'

export interface Receiver {
  /** The one that executes. */
  schema: GraphQLSchema
  /** The objects at each place that has steps. */
  targets: Map<Place, Fetched[]>
}

/** Changes the value in place, and gives what is to stand for it. */
export function receive(receiver: Receiver, value: unknown, position: Position | undefined): unknown {
  if (typeof value !== 'object' || value === null || !position) return value
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) value[index] = receive(receiver, value[index], position)
    return value
  }
  if (value instanceof Error) {
    return value instanceof SourceError ? value.withPaths(path => toCallersPath(path, position)) : value
  }

  const object = value as Fetched
  const place = position.isAbstract ? settleMember(receiver, object, position) : position.places.get(position.typeName)
  if (!place) return object
  if (!position.isAbstract) object.__typename = place.typeName
  mark(object, place)
  if (place.steps.length) addTarget(receiver, place, object)
  for (const { key, below } of place.nested) object[key] = receive(receiver, object[key], below)
  for (const { key, failure } of place.unreachable) object[key] = failure
  return object
}

function addTarget({ targets }: Receiver, place: Place, object: Fetched): void {
  const objects = targets.get(place)
  if (objects) objects.push(object)
  else targets.set(place, [object])
}

/** Gives the object the gateway's name for its type. Nothing for a type that the executor is to refuse. */
function settleMember({ schema }: Receiver, object: Fetched, position: Position): Place | undefined {
  const { service, places, common, newMember } = position
  const own = String(object.__typename)
  const name = (service.renames && shownNamesOf(service.renames).get(own)) ?? own
  if (places.has(name) || service.schema.getType(name)) {
    object.__typename = name
    return places.get(name)
  }

  const received = [...common].flatMap(([type, slots]) => slots
    .filter(({ key }) => Object.hasOwn(object, key))
    .map(({ node }): Coordinate => [type, node.name.value]))
  object.__typename = admitNewMember(own, received, service.schema, schema)
  return newMember
}
