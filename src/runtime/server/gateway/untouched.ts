// A plugin guards a field by wrapping its resolver. So under plugins, a remote's fields may be forwarded only for as
// long as their functions are those that the gateway gave them.
import type { DocumentNode, GraphQLFieldMap, GraphQLSchema } from 'graphql'
import { getNamedType, isAbstractType, isObjectType, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import { ROOTS } from './definition'
import { typesInside } from './schema/leaves'

const HOOKS = ['resolve', 'subscribe', 'resolveType', 'isTypeOf', 'serialize', 'parseValue', 'parseLiteral'] as const

/** A type or a field. */
type Member = Partial<Record<typeof HOOKS[number], unknown>>

/** The gateway's functions, as they were before any plugin saw them. */
export interface Originals {
  /** Gives a test of whether `schema`, at the time of the test, treats a document as the gateway's did at first. */
  checkerFor: (schema: GraphQLSchema, document: DocumentNode) => () => boolean
  /** The coordinate of a field of these types that has another resolver in `schema`, if there is one. */
  findWrapped: (schema: GraphQLSchema, typeNames: string[]) => string | undefined
}

export function rememberHooks(gateway: GraphQLSchema): Originals {
  const originals = new Map<Member, Member>()
  for (const type of Object.values(gateway.getTypeMap())) {
    for (const member of [type, ...Object.values(fieldsOf(type))] as Member[]) {
      const original: Member = {}
      for (const hook of HOOKS) original[hook] = member[hook]
      originals.set(member, original)
    }
  }

  return {
    checkerFor(schema, document) {
      const pairs = [...membersOf(schema, document)].map(member => [member, originals.get(member)] as const)
      return () => pairs.every(([member, original]) => original && HOOKS.every(hook => member[hook] === original[hook]))
    },
    findWrapped(schema, typeNames) {
      for (const typeName of typeNames) {
        const before = fieldsOf(gateway.getType(typeName))
        const wrapped = Object.values(fieldsOf(schema.getType(typeName)))
          .find(({ name, resolve }) => before[name] && resolve !== originals.get(before[name])!.resolve)
        if (wrapped) return `${typeName}.${wrapped.name}`
      }
    },
  }
}

function fieldsOf(type: unknown): GraphQLFieldMap<unknown, unknown> {
  return isObjectType(type) ? type.getFields() : {}
}

/** The types and fields that executing a document may use. One that the schema lacks counts as a new one. */
function membersOf(schema: GraphQLSchema, document: DocumentNode): Set<Member> {
  const members = new Set<Member>()
  const typeInfo = new TypeInfo(schema)
  const objectsOf = (type: unknown): readonly unknown[] => isAbstractType(type) ? schema.getPossibleTypes(type) : [type]

  visit(document, visitWithTypeInfo(typeInfo, {
    Argument() {
      const type = typeInfo.getInputType()
      for (const reached of type ? typesInside(type) : []) members.add(reached as Member)
    },
    Field({ name }) {
      if (name.value === '__typename') return
      const returned = getNamedType(typeInfo.getType())
      for (const type of [returned, ...objectsOf(returned)]) members.add((type ?? {}) as Member)
      for (const parent of objectsOf(typeInfo.getParentType())) members.add(fieldsOf(parent)[name.value] ?? {})
    },
  }))
  return members
}

/** A guard that runs too late, and on another parent than it expects, would let everyone through in silence. */
export function findLateHooks(
  { findWrapped }: Originals,
  schema: GraphQLSchema,
  delegatedLocals: Map<string, GraphQLSchema>,
): string[] {
  return [...delegatedLocals].flatMap(([source, types]) => {
    const nested = Object.keys(types.getTypeMap()).filter(name => !name.startsWith('__') && !ROOTS.includes(name))
    const field = findWrapped(schema, nested)
    if (!field) return []
    return `A plugin wraps the resolver of "${field}", but \`stitch\` transforms or merges the types of source `
      + `"${source}". The plugin runs there after that source has answered, and does not see the real parent. `
      + 'If it is a guard, move it into the source\'s own resolvers.'
  })
}
