// What can be known of an operation before it runs. A selection is planned when the first value reaches it, since
// planning every member of every union beforehand would take time and memory without bound.
import type {
  FieldNode,
  GraphQLField,
  GraphQLNamedOutputType,
  GraphQLObjectType,
  GraphQLOutputType,
  GraphQLSchema,
  ResponsePath,
  SelectionSetNode,
} from 'graphql'
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isListType,
  isNonNullType,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Fragments } from '../core/selection'
import { collectFields, subselections } from '../core/selection'
import type { ArgumentsPlan } from './arguments'
import { planArguments } from './arguments'
import type { State } from './state'

/** An output type, in a form that is quick to branch on. */
export interface Shape {
  kind: 'leaf' | 'list' | 'object' | 'abstract'
  isNonNull: boolean
  namedType: GraphQLNamedOutputType
  /** Only for a list. */
  item: Shape | undefined
}

export interface Field {
  /** The response key. */
  key: string
  nodes: FieldNode[]
  definition: GraphQLField<unknown, unknown>
  parentType: GraphQLObjectType
  shape: Shape
  argumentsPlan: ArgumentsPlan | undefined
  planner: Planner
  /** What it selects of an object type. */
  selection: Selection | undefined
  /** What it selects of each member of an abstract type. */
  memberSelections: Map<GraphQLObjectType, Selection> | undefined
}

/** Executes a selection on one object. Gives the completed object, or a `Pending` of it. */
export type CompiledSelection = (state: State, parent: unknown, path: ResponsePath) => unknown

/** The fields that an operation selects of one object type, at one place. */
export interface Selection {
  type: GraphQLObjectType
  fields: Field[]
  /** Has every response key, in order. Results start as copies, in which even `__proto__` is an ordinary key. */
  template: Record<string, unknown>
  compiled: CompiledSelection | undefined
}

export interface Planner {
  schema: GraphQLSchema
  fragments: Fragments
  /** The values of the variables that `@skip` and `@include` read. */
  conditions: Variables
  /** Hears of each selection below the root, and may compile it. */
  compile?: (selection: Selection) => CompiledSelection | undefined
}

export function planSelection(planner: Planner, type: GraphQLObjectType, sets: SelectionSetNode[]): Selection {
  const { schema, fragments, conditions } = planner
  const fields: Field[] = []
  for (const [key, nodes] of collectFields(sets, fragments, { on: { type, schema }, variables: conditions })) {
    const definition = definitionOf(schema, type, nodes[0]!.name.value)
    if (!definition) continue
    fields.push({
      key,
      nodes,
      definition,
      parentType: type,
      shape: shapeOf(definition.type),
      argumentsPlan: planArguments(definition, nodes[0]!),
      planner,
      selection: undefined,
      memberSelections: undefined,
    })
  }
  return { type, fields, template: templateOf(fields), compiled: undefined }
}

/** What a field selects of a value whose type is now known. */
export function selectionOf(field: Field, type: GraphQLObjectType): Selection {
  if (type === field.shape.namedType) return field.selection ??= planBelow(field, type)
  const selections = field.memberSelections ??= new Map()
  if (!selections.has(type)) selections.set(type, planBelow(field, type))
  return selections.get(type)!
}

function planBelow({ planner, nodes }: Field, type: GraphQLObjectType): Selection {
  const selection = planSelection(planner, type, subselections(nodes))
  selection.compiled = planner.compile?.(selection)
  return selection
}

function definitionOf(schema: GraphQLSchema, type: GraphQLObjectType, name: string): Field['definition'] | undefined {
  if (name === '__typename') return TypeNameMetaFieldDef
  if (name === '__schema' && type === schema.getQueryType()) return SchemaMetaFieldDef
  if (name === '__type' && type === schema.getQueryType()) return TypeMetaFieldDef
  return type.getFields()[name]
}

function shapeOf(declared: GraphQLOutputType): Shape {
  const type = getNullableType(declared)
  const shape = (kind: Shape['kind'], item?: Shape): Shape =>
    ({ kind, isNonNull: isNonNullType(declared), namedType: getNamedType(declared), item })

  if (isListType(type)) return shape('list', shapeOf(type.ofType))
  if (isObjectType(type)) return shape('object')
  return shape(isAbstractType(type) ? 'abstract' : 'leaf')
}

/** V8 gives a parsed object room for exactly its keys, and its copies inherit that. */
function templateOf(fields: Field[]): Selection['template'] {
  return JSON.parse(JSON.stringify(Object.fromEntries(fields.map(({ key }) => [key, null]))))
}
