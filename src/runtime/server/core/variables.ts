import type { GraphQLSchema, VariableDefinitionNode } from 'graphql'
import { getVariableValues, Kind } from 'graphql'
import type { Variables } from '../../shared/wire'

/** Coerces variables as graphql-js does, with its messages and its cap on their number. */
export function coerceVariables(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[] = [],
  variables: Variables,
  maxErrors = 50,
): ReturnType<typeof getVariableValues> {
  const coerced = copyPlainScalars(definitions, variables)
  return coerced ? { coerced } : getVariableValues(schema, definitions, variables, { maxErrors })
}

const IS_COERCED = new Map<string, (value: unknown) => boolean>([
  ['String', value => typeof value === 'string'],
  ['ID', value => typeof value === 'string'],
  ['Boolean', value => typeof value === 'boolean'],
  ['Int', value => typeof value === 'number' && (value | 0) === value],
  ['Float', Number.isFinite],
])

/** Most operations have only built-in scalars that need no coercion. Nothing for any other. */
function copyPlainScalars(definitions: readonly VariableDefinitionNode[], variables: Variables): Variables | undefined {
  const coerced: Variables = {}
  for (const { variable: { name: { value: name } }, type: declared } of definitions) {
    const type = declared.kind === Kind.NON_NULL_TYPE ? declared.type : declared
    const isCoerced = type.kind === Kind.NAMED_TYPE && IS_COERCED.get(type.name.value)
    if (!isCoerced || name === '__proto__' || !Object.hasOwn(variables, name) || !isCoerced(variables[name])) return
    coerced[name] = variables[name]
  }
  return coerced
}
