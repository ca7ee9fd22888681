import type { OperationDefinitionNode, TypeNode } from 'graphql'
import { Kind } from 'graphql'

/** Not lists of lists, where `[1, 2]` would look like one item, and be taken for two. */
export function listVariables({ variableDefinitions = [] }: OperationDefinitionNode): string[] {
  const nullable = (type: TypeNode): TypeNode => type.kind === Kind.NON_NULL_TYPE ? type.type : type
  const isFlatList = (type: TypeNode): boolean =>
    type.kind === Kind.LIST_TYPE && nullable(type.type).kind === Kind.NAMED_TYPE
  return variableDefinitions.filter(({ type }) => isFlatList(nullable(type))).map(({ variable }) => variable.name.value)
}

export function requiredVariables({ variableDefinitions = [] }: OperationDefinitionNode): string[] {
  return variableDefinitions
    .filter(({ type, defaultValue }) => type.kind === Kind.NON_NULL_TYPE && !defaultValue)
    .map(({ variable }) => variable.name.value)
}
