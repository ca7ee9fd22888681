// A fetch plan says, for one field and all that is selected below it, which service supplies what, and in what order.
import type { FieldNode, GraphQLObjectType, GraphQLSchema, SelectionSetNode } from 'graphql'
import type { Resolver } from '../../execute/state'
import type { Printed } from './printed'
import type { Entry, FieldDefinition, Service } from './service'

/** What the planner knows of the gateway. */
export interface Graph {
  /** With the types that only keys and requirements may use. */
  schema: GraphQLSchema
  /** Those that are part of the schema. */
  services: Service[]
  /** By coordinate, what a field's local resolver reads of its parent. */
  requirements: Map<string, (node: FieldNode) => SelectionSetNode>
  /** By coordinate, the `@resolve` fields whose values come from a service. */
  joins: Map<string, Join>
  /** Whether every field is some service's, so that one which seems to be nobody's is beyond the planner. */
  isFederated?: boolean
}

/** A field with `@resolve(from:)`. */
export interface Join {
  coordinate: string
  service: Service
  rootField: FieldDefinition
  /** The root field's argument that takes the key. */
  argument: string
  isBatched: boolean
  /** The path of the key in the parent, and the same as a selection. */
  at: string[]
  atSet: SelectionSetNode
  matchBy?: { path: string[], set: SelectionSetNode }
  /** The field's type, where the root field's is an abstract one. */
  onlyType?: string
  /** Where the field has another resolver, something guards it, and it is not fetched ahead. */
  resolver: Resolver
}

/** Where a field's values stand in the result. */
export interface Position {
  /** Who supplies them. */
  service: Service
  /** Their type in that service. */
  typeName: string
  /** By object type. */
  places: Map<string, Place>
  isAbstract: boolean
  /** By interface, the slots that are fetched for all its members, known at build time or not. */
  common: Map<string, Slot[]>
  /** For a member that the service has gained since the build. */
  newMember?: Place
}

/** The objects of one type at one position. */
export interface Place {
  typeName: string
  slots: Slot[]
  /** What the caller selects, by response key. */
  selected: Map<string, Selected>
  /** For each selection that a key or a resolver requires of these objects, where its fields are. */
  needs: Map<SelectionSetNode, Need[]>
  /** The steps that add fields to these objects. */
  steps: Step[]
  /** The slots that come with the object, and hold further objects. */
  nested: Slot[]
  unreachable: Slot[]
  /** Whether each selected field is simply the property of its name. */
  isRegular: boolean
}

export interface Selected {
  name: string
  nodes: FieldNode[]
  /** Absent for a field that is resolved here. */
  slot?: Slot
  /** What its local resolver reads. */
  requires: SelectionSetNode[]
}

/** One fetched field. */
export interface Slot {
  /** Its key in the service's reply, and in the object. */
  key: string
  node: FieldNode
  /** Absent if only a key or a resolver needs it. */
  responseKey?: string
  /** Absent if it comes with the object. */
  step?: Step
  /** What a computed field is computed from. */
  inputSet?: SelectionSetNode
  /** Set where no service can be asked for it. */
  failure?: Error
  below?: Position
}

export interface Need {
  /** The property under which the value is expected. */
  as: string
  slot: Slot
  /** What is needed of the value, if it is an object. */
  sets: SelectionSetNode[]
}

interface StepBase {
  service: Service
  place: Place
  slots: Slot[]
  /** The steps whose answers it needs. */
  after: Set<Step>
  /** The length of the longest chain of steps before it. A service gets one call for each level. */
  level: number
  /** The selection below the root field, and the operation's directives. */
  selection: Printed
  directives: Printed
}

/** Asks for a root field that the caller has selected. */
export interface RootStep extends StepBase {
  kind: 'root'
  rootType: GraphQLObjectType
}

/** Asks for more fields of objects that are merged. */
export interface MergeStep extends StepBase {
  kind: 'merge'
  entry: Entry
  /** Each slot's own part of the selection. */
  parts: Map<Slot, Printed>
}

/** Asks for the value of a `@resolve` field. */
export interface JoinStep extends StepBase {
  kind: 'join'
  join: Join
  definition: FieldDefinition
  /** The property in which each object keeps the key that it was joined by. */
  keyMark: symbol
}

export type Step = RootStep | MergeStep | JoinStep

export interface FetchPlan {
  /** The step that answers the field itself. */
  first: RootStep | JoinStep
  /** By level. */
  steps: Step[]
}

/** Why a field is left to graphql-tools. */
export class Unplannable extends Error {}
