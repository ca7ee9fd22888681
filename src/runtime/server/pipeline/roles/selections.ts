// A selection passes every argument of its root field. A role that may not use one must still get the field.
import type { FieldNode, GraphQLSchema, OperationDefinitionNode } from 'graphql'
import { print, visit } from 'graphql'
import type { Operation } from '../../core/operations'

export interface Fitted {
  operation: Operation
  /** The variables that it has lost. */
  hidden: string[]
}

export function withoutHiddenArguments(operation: Operation, schema: GraphQLSchema): Fitted {
  const { operation: type, selectionSet } = operation.document.definitions[0] as OperationDefinitionNode
  const root = selectionSet.selections[0] as FieldNode
  const field = schema.getRootType(type)?.getFields()[root.name.value]
  const isHidden = (name: string): boolean => !!field && !field.args.some(arg => arg.name === name)
  const hidden = (root.arguments ?? []).map(({ name }) => name.value).filter(isHidden)
  if (!hidden.length) return { operation, hidden }

  const document = visit(operation.document, {
    VariableDefinition: ({ variable }) => hidden.includes(variable.name.value) ? null : undefined,
    Argument: node => root.arguments!.includes(node) && hidden.includes(node.name.value) ? null : undefined,
  })
  return { operation: { ...operation, document, text: print(document) }, hidden }
}
