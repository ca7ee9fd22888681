// Each enum is a union of strings, and also an object of the same name, as GraphQL Codegen's `enum` is.
import { pascalCase } from 'change-case-all'
import type { GraphQLEnumType } from 'graphql'

interface Member {
  key: string
  value: string
}

/** Plain literals, each of which a bundler drops unless it is imported. */
export function enumValues(enums: GraphQLEnumType[]): string[] {
  return enums.map((type) => {
    const properties = membersOf(type).map(({ key, value }) => `'${key}': '${value}'`)
    return `export const ${type.name} = { ${properties.join(', ')} }`
  })
}

/** The namespace makes `Size.Small` a type as well. */
export function declareEnumValues(enums: GraphQLEnumType[]): string[] {
  return enums.flatMap((type) => {
    const members = membersOf(type)
    const properties = members.map(({ key, value }) => `readonly '${key}': '${value}'`)
    const types = members.filter(({ key }) => /^[A-Z]/.test(key)).map(({ key, value }) => `type ${key} = '${value}'`)
    return [
      `export const ${type.name}: { ${properties.join(', ')} }`,
      `export namespace ${type.name} { ${types.join('; ')} }`,
    ]
  })
}

/** `IN_STOCK` gives `InStock`. Values that would share a key keep their own spelling. */
function membersOf(type: GraphQLEnumType): Member[] {
  const members = type.getValues().map(({ name }) => ({ key: pascalCase(name) || name, value: name }))
  for (;;) {
    const uses = new Map<string, number>()
    for (const { key } of members) uses.set(key, (uses.get(key) ?? 0) + 1)
    const clashing = members.filter(({ key }) => uses.get(key)! > 1)
    if (!clashing.length) return members
    for (const member of clashing) member.key = member.value
  }
}
