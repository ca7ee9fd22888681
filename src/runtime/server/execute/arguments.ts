import type { FieldNode, GraphQLField } from 'graphql'
import { getArgumentValues, getNullableType, isEnumType, isSpecifiedScalarType, Kind } from 'graphql'
import type { Variables } from '../../shared/wire'

type Arguments = Record<string, unknown>
type Definition = GraphQLField<unknown, unknown>

/** For a field whose arguments are all plain literals, defaults, or whole variables. */
export interface ArgumentsPlan {
  /** Has every argument that a call gets, in order. */
  template: Arguments
  variables: { argument: string, variable: string }[]
}

/** Nothing where a literal is a list, an object or a custom scalar. A resolver may change those in place. */
export function planArguments(definition: Definition, node: FieldNode): ArgumentsPlan | undefined {
  const variables: ArgumentsPlan['variables'] = []
  for (const { name, value } of node.arguments ?? []) {
    const type = getNullableType(definition.args.find(arg => arg.name === name.value)?.type)
    if (!type) return
    if (value.kind === Kind.VARIABLE) variables.push({ argument: name.value, variable: value.name.value })
    else if (!isEnumType(type) && !('name' in type && isSpecifiedScalarType(type))) return
  }

  try {
    const placeholders = Object.fromEntries(variables.map(({ variable }) => [variable, true]))
    return { template: { ...getArgumentValues(definition, node, placeholders) }, variables }
  }
  catch {
    // Each call then fails by itself.
    return undefined
  }
}

/** Nothing if a variable is null or has no value, for which graphql-js knows the rules. */
export function fillArguments({ template, variables }: ArgumentsPlan, values: Variables): Arguments | undefined {
  const args = { ...template }
  for (const { argument, variable } of variables) {
    if (!Object.hasOwn(values, variable) || values[variable] == null) return
    args[argument] = values[variable]
  }
  return args
}
