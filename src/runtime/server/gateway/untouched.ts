// A plugin guards a field by wrapping its resolver. So under plugins, a remote's fields may be forwarded only for as
// long as their functions are those that the gateway gave them.
import type { DocumentNode, GraphQLSchema } from 'graphql'
import { getNamedType, isAbstractType, isObjectType, TypeInfo, visit, visitWithTypeInfo } from 'graphql'

const HOOKS = ['resolve', 'subscribe', 'resolveType', 'isTypeOf'] as const

/** A type or a field. */
type Member = Partial<Record<typeof HOOKS[number], unknown>>

/** Gives a test of whether `schema`, at the time of the test, treats a document as the gateway's did at first. */
export type CheckUntouched = (schema: GraphQLSchema, document: DocumentNode) => () => boolean

/** Call it before anything else has seen the schema. */
export function rememberHooks(gateway: GraphQLSchema): CheckUntouched {
  const originals = new Map<Member, Member>()
  for (const type of Object.values(gateway.getTypeMap())) {
    const members = [type, ...isObjectType(type) ? Object.values(type.getFields()) : []] as Member[]
    for (const member of members) {
      const { resolve, subscribe, resolveType, isTypeOf } = member
      originals.set(member, { resolve, subscribe, resolveType, isTypeOf })
    }
  }

  return (schema, document) => {
    const pairs = [...membersOf(schema, document)].map(member => [member, originals.get(member)] as const)
    return () => pairs.every(([member, original]) => original && HOOKS.every(hook => member[hook] === original[hook]))
  }
}

/** The types and fields that executing a document may use. One that the schema lacks counts as a new one. */
function membersOf(schema: GraphQLSchema, document: DocumentNode): Set<Member> {
  const members = new Set<Member>()
  const typeInfo = new TypeInfo(schema)
  const objectsOf = (type: unknown): readonly unknown[] => isAbstractType(type) ? schema.getPossibleTypes(type) : [type]

  visit(document, visitWithTypeInfo(typeInfo, {
    Field({ name }) {
      if (name.value === '__typename') return
      const returned = getNamedType(typeInfo.getType())
      for (const type of [returned, ...objectsOf(returned)]) members.add(type ?? {})
      for (const parent of objectsOf(typeInfo.getParentType())) {
        members.add((isObjectType(parent) && parent.getFields()[name.value]) || {})
      }
    },
  }))
  return members
}
