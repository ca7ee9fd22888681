// Turns a selection into an operation. Each node is placed at its key in the script, for the validator's messages.
import type {
  ArgumentNode, ConstValueNode, FieldNode, GraphQLArgument, GraphQLField, GraphQLInputType, GraphQLNamedType,
  GraphQLSchema, InlineFragmentNode, Location, NameNode, OperationDefinitionNode, OperationTypeNode, SelectionSetNode,
  Source, VariableDefinitionNode, VariableNode,
} from 'graphql'
import {
  astFromValue, getNamedType, getNullableType, isEnumType, isInputObjectType, isInterfaceType, isNonNullType,
  isObjectType, Kind, parseType,
} from 'graphql'
import type { MacroCall } from '../code/calls'
import type { Literal } from '../code/literals'
import type { SelectedField, SelectedMember } from '../code/selections'

type Field = GraphQLField<unknown, unknown>
type Parent = GraphQLNamedType | null | undefined

export function selectionOperation(call: MacroCall, source: Source, schema: GraphQLSchema): OperationDefinitionNode {
  const { type, root } = call.selection!
  const at = (start: number, end = start): { loc: Location } => ({ loc: { source, start, end } as Location })
  const name = (value: string, start: number): NameNode => ({ kind: Kind.NAME, value, ...at(start) })

  function fieldNode(selected: SelectedField, parent: Parent): FieldNode {
    const field = fieldOf(parent, selected.name)
    const args = selected.args.map(({ key, start, value }): ArgumentNode => ({
      kind: Kind.ARGUMENT,
      name: name(key, start),
      value: valueNode(value, field?.args.find(arg => arg.name === key)?.type),
      ...at(start),
    }))
    return {
      kind: Kind.FIELD,
      name: name(selected.name, selected.start),
      arguments: args,
      directives: [],
      selectionSet: selectionSet(selected, field && getNamedType(field.type)),
      ...at(selected.start),
    }
  }

  function memberNode(member: SelectedMember): InlineFragmentNode {
    return {
      kind: Kind.INLINE_FRAGMENT,
      typeCondition: { kind: Kind.NAMED_TYPE, name: name(member.type, member.start), ...at(member.start) },
      directives: [],
      selectionSet: selectionSet(member, schema.getType(member.type))!,
      ...at(member.start),
    }
  }

  function selectionSet(of: SelectedField | SelectedMember, parent: Parent): SelectionSetNode | undefined {
    const selections = [...of.fields.map(field => fieldNode(field, parent)), ...of.members.map(memberNode)]
    return selections.length ? { kind: Kind.SELECTION_SET, selections, ...at(of.start) } : undefined
  }

  function valueNode(literal: Literal, expected: GraphQLInputType | undefined): ConstValueNode {
    const place = at(literal.start)
    const named = getNamedType(expected)
    if (literal.kind === 'scalar') return { ...scalarNode(literal.value, named), ...place }
    if (literal.kind === 'list') {
      return { kind: Kind.LIST, values: literal.items.map(item => valueNode(item, expected)), ...place }
    }
    const fields = literal.entries.map(({ key, start, value }) => ({
      kind: Kind.OBJECT_FIELD as const,
      name: name(key, start),
      value: valueNode(value, isInputObjectType(named) ? named.getFields()[key]?.type : undefined),
      ...at(start),
    }))
    return { kind: Kind.OBJECT, fields, ...place }
  }

  const rootType = schema.getRootType(type as OperationTypeNode)
  const rootArgs = (fieldOf(rootType, root.name)?.args ?? []).toSorted((a, b) => a.name < b.name ? -1 : 1)
  const rootField: FieldNode = { ...fieldNode(root, rootType), arguments: rootArgs.map(passVariable) }
  return {
    kind: Kind.OPERATION_DEFINITION,
    operation: type as OperationTypeNode,
    name: name(call.handle!, call.start),
    variableDefinitions: rootArgs.map(declareVariable),
    directives: [],
    selectionSet: { kind: Kind.SELECTION_SET, selections: [rootField], ...at(root.start) },
    ...at(call.start, call.end),
  }
}

function fieldOf(type: Parent, name: string): Field | undefined {
  return isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined
}

/** A string that is no value of its enum stays a string, which the validator refuses with suggestions. */
function scalarNode(value: string | number | boolean | null, type: Parent): ConstValueNode {
  if (value === null) return { kind: Kind.NULL }
  if (typeof value === 'boolean') return { kind: Kind.BOOLEAN, value }
  if (typeof value === 'number') return { kind: /^-?\d+$/.test(`${value}`) ? Kind.INT : Kind.FLOAT, value: `${value}` }
  return { kind: isEnumType(type) && type.getValue(value) ? Kind.ENUM : Kind.STRING, value }
}

function variable(name: string): VariableNode {
  return { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value: name } }
}

function passVariable({ name }: GraphQLArgument): ArgumentNode {
  return { kind: Kind.ARGUMENT, name: variable(name).name, value: variable(name) }
}

/** A variable that is left out leaves the default to the source. One that cannot be null must repeat it. */
function declareVariable(arg: GraphQLArgument): VariableDefinitionNode {
  const hasDefault = isNonNullType(arg.type) && arg.defaultValue !== undefined
  const defaultValue = hasDefault ? defaultOf(arg) : undefined
  const type = hasDefault && !defaultValue ? getNullableType(arg.type) : arg.type
  return {
    kind: Kind.VARIABLE_DEFINITION,
    variable: variable(arg.name),
    type: parseType(String(type), { noLocation: true }),
    defaultValue,
    directives: [],
  }
}

function defaultOf({ defaultValue, type }: GraphQLArgument): ConstValueNode | undefined {
  try {
    return astFromValue(defaultValue, type) as ConstValueNode | null ?? undefined
  }
  catch {
    // graphql-js cannot print an object of a custom scalar.
    return undefined
  }
}
