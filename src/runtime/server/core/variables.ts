import type { GraphQLSchema, VariableDefinitionNode } from 'graphql'
import { getVariableValues } from 'graphql'
import type { Variables } from '../../shared/wire'

/** Coerces variables as graphql-js does, with its messages and its cap on their number. */
export function coerceVariables(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[] = [],
  variables: Variables,
  maxErrors = 50,
): ReturnType<typeof getVariableValues> {
  return definitions.length ? getVariableValues(schema, definitions, variables, { maxErrors }) : { coerced: {} }
}
