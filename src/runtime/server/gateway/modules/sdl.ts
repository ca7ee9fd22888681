import type { DefinitionNode, DocumentNode, GraphQLNamedType, GraphQLSchema } from 'graphql'
import { isInterfaceType, isSpecifiedScalarType, isTypeDefinitionNode, Kind, parse, printType, visit } from 'graphql'
import { typeNameOf } from '../../core/selection'
import { ROOTS } from '../definition'
import type { Module } from './load'

type Exists = (type: string) => boolean

/** The modules' SDL as one document that extends the types for which `exists` holds. */
export function joinSDL(modules: Module[], exists: Exists, unmounted: GraphQLSchema[] = []): DocumentNode {
  const definitions = settleRoots(modules.flatMap(module => module.definitions), exists)
  if (unmounted.length) borrowTypes(definitions, exists, unmounted)
  return { kind: Kind.DOCUMENT, definitions }
}

/** `type Query` and `extend type Query` are alike in a module, but a document must define a type exactly once. */
function settleRoots(definitions: DefinitionNode[], exists: Exists): DefinitionNode[] {
  const defined = new Set<string>()
  return definitions.map((node) => {
    const isObject = node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION
    if (!isObject || !ROOTS.includes(node.name.value)) return node
    const isFirst = !exists(node.name.value) && !defined.has(node.name.value)
    defined.add(node.name.value)
    return { ...node, kind: isFirst ? Kind.OBJECT_TYPE_DEFINITION : Kind.OBJECT_TYPE_EXTENSION } as DefinitionNode
  })
}

/** Adds the types of unmounted sources that the definitions name. */
function borrowTypes(definitions: DefinitionNode[], exists: Exists, unmounted: GraphQLSchema[]): void {
  const defined = new Set(definitions.filter(isTypeDefinitionNode).map(node => node.name.value))

  function borrow(name: string): void {
    if (defined.has(name) || ROOTS.includes(name) || exists(name)) return
    const lender = unmounted.find(schema => schema.getType(name))
    const type = lender?.getType(name)
    if (!type || isSpecifiedScalarType(type)) return
    defined.add(name)
    definitions.push(...withoutRootFields(type))
    if (isInterfaceType(type)) for (const object of lender!.getPossibleTypes(type)) borrow(object.name)
  }

  // The list grows while it is read.
  for (const node of definitions) {
    visit(node, { NamedType: ({ name }) => borrow(name.value), ObjectTypeExtension: ({ name }) => borrow(name.value) })
  }
}

/** A field that leads back to a root would mount the source after all. */
function withoutRootFields(type: GraphQLNamedType): readonly DefinitionNode[] {
  return visit(parse(printType(type), { noLocation: true }), {
    FieldDefinition: field => ROOTS.includes(typeNameOf(field.type)) ? null : undefined,
  }).definitions
}
