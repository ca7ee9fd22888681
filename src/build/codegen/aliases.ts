// The names that GraphQL Codegen gives by default, beside those that the documents and the schema spell.
import { pascalCase } from 'change-case-all'
import type { GraphQLSchema } from 'graphql'
import { isEnumType, isInputObjectType } from 'graphql'
import type { Registry } from '../documents/registry'
import type { InputType } from './input-types'
import { fragmentTypeName, typeNames } from './names'

export interface Alias {
  name: string
  alias: string
}

function codegenName(name: string): string {
  return name.split('_').map(part => pascalCase(part)).join('_')
}

export function inputAliases(schema: GraphQLSchema, types: InputType[]): Alias[] {
  return withoutClashes(schema, types.map(({ name }) => ({ name, alias: codegenName(name) })))
}

export function documentAliases(schema: GraphQLSchema, { operations, fragments }: Registry): Alias[] {
  const ofOperations = operations.flatMap((operation) => {
    const { result, variables } = typeNames(operation, schema)
    // Codegen converts an operation's name, and then converts it again with its suffix.
    const alias = codegenName(codegenName(operation.name) + pascalCase(operation.type))
    return [{ name: result, alias }, { name: variables, alias: `${alias}Variables` }]
  })
  const ofFragments = fragments.map(({ node }) =>
    ({ name: fragmentTypeName(node.name.value, schema), alias: codegenName(`${node.name.value}Fragment`) }))
  return withoutClashes(schema, [...ofOperations, ...ofFragments])
}

/** No alias takes a name that is declared, or that two types would want. */
function withoutClashes(schema: GraphQLSchema, wanted: Alias[]): Alias[] {
  const claims = new Map<string, number>()
  for (const name of ['Exact', 'Incremental', ...wanted.flatMap(({ name, alias }) => [name, alias])]) {
    claims.set(name, (claims.get(name) ?? 0) + 1)
  }
  return wanted.filter(({ alias }) => {
    const namesake = schema.getType(alias)
    return claims.get(alias) === 1 && !isEnumType(namesake) && !isInputObjectType(namesake)
  })
}

/** An export under another name hides nothing in the file itself. */
export function exportAliases(aliases: Alias[]): string[] {
  return aliases.map(({ name, alias }) => `export { ${name} as ${alias} }`)
}
