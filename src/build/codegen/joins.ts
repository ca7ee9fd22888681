// In `#graphql/resolvers`, a `@resolve` field takes no resolver, and its parent holds the key instead of its value.
import type { DefinitionNode, GraphQLSchema } from 'graphql'
import { buildASTSchema, Kind, parse, printSchema, visit } from 'graphql'
import type { JoinTypes } from '../../runtime/isolate/join-checks'

/** The scalar for a key whose type the schema does not tell. */
const ANY_KEY = 'JoinKey_'

/** `objects` is the schema for the types of objects, and `resolvers` that for the types of resolvers. */
export function schemasForJoins(
  schema: GraphQLSchema,
  joins: JoinTypes[],
): { objects: GraphQLSchema, resolvers: GraphQLSchema } {
  const known = joins.filter(({ typeName }) => schema.getType(typeName))
  if (!known.length) return { objects: schema, resolvers: schema }

  const joined = new Set(known.map(({ typeName, fieldName }) => `${typeName}.${fieldName}`))
  const { definitions } = visit(parse(printSchema(schema), { noLocation: true }), {
    ObjectTypeDefinition: type =>
      ({ ...type, fields: type.fields?.filter(({ name }) => !joined.has(`${type.name.value}.${name.value}`)) }),
  })
  const build = (extra: readonly DefinitionNode[]): GraphQLSchema =>
    buildASTSchema({ kind: Kind.DOCUMENT, definitions: [...definitions, ...extra] }, { assumeValid: true })
  return { objects: build(parse(keySDL(known)).definitions), resolvers: build([]) }
}

/** `meta.authorId` adds a field `meta`, whose type has a field `authorId`. */
function keySDL(joins: JoinTypes[]): string {
  const types = new Map<string, Map<string, string>>()
  const existing = new Set(joins.map(({ typeName }) => typeName))
  for (const { typeName, hidden } of joins) {
    let parent = typeName
    for (const [depth, name] of hidden?.path.entries() ?? []) {
      if (!/^[_a-z]/i.test(name)) break
      const isLast = depth === hidden!.path.length - 1
      const type = isLast ? hidden!.type?.replace(/!$/, '') ?? ANY_KEY : `${parent}_${name}`
      types.set(parent, (types.get(parent) ?? new Map()).set(name, type))
      parent = type
    }
  }

  const definitions = [...types].map(([name, fields]) => {
    const isCutShort = (type: string): boolean => type.startsWith(`${name}_`) && !types.has(type)
    const known = [...fields].map(([field, type]) => `${field}: ${isCutShort(type) ? ANY_KEY : type}`)
    return `${existing.has(name) ? 'extend ' : ''}type ${name} { ${known.join(' ')} }`
  })
  return [`scalar ${ANY_KEY}`, ...definitions].join('\n')
}
