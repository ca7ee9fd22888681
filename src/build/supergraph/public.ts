import type { ASTNode, DocumentNode } from 'graphql'
import { isTypeDefinitionNode, Kind, visit } from 'graphql'
import { typeNameOf } from '../../runtime/server/core/selection'
import type { Feature } from './features'
import { IMPLEMENTED } from './features'

const KEPT_DIRECTIVES = ['deprecated', 'specifiedBy', 'oneOf']
const FEDERATION_TYPES = ['_Any', '_Entity', '_Service']
const EXECUTABLE = /^(?:QUERY|MUTATION|SUBSCRIPTION|FIELD|FRAGMENT_\w+|INLINE_FRAGMENT|VARIABLE_DEFINITION)$/

function isInaccessible(node: ASTNode): boolean {
  return 'directives' in node && !!node.directives?.some(({ name }) => name.value === 'inaccessible')
}

/** What a router shows its clients of a supergraph. */
export function toPublic(document: DocumentNode, features: Feature[]): DocumentNode {
  const prefixes = [...IMPLEMENTED, 'federation', ...features.map(({ prefix }) => prefix)]
  const isInternal = (name: string): boolean =>
    FEDERATION_TYPES.includes(name) || prefixes.some(prefix => name.startsWith(`${prefix}__`))
  const hiddenTypes = new Set(document.definitions.filter(isTypeDefinitionNode)
    .filter(type => isInaccessible(type) || isInternal(type.name.value))
    .map(type => type.name.value))

  function isHidden(node: ASTNode): boolean {
    if (isInaccessible(node) || node.kind === Kind.SCHEMA_EXTENSION) return true
    // A named type is a member of a union, or an interface that a type implements.
    if (isTypeDefinitionNode(node) || node.kind === Kind.NAMED_TYPE) return hiddenTypes.has(node.name.value)
    if (node.kind === Kind.FIELD_DEFINITION || node.kind === Kind.OPERATION_TYPE_DEFINITION) {
      return hiddenTypes.has(typeNameOf(node.type))
    }
    if (node.kind === Kind.DIRECTIVE) return !KEPT_DIRECTIVES.includes(node.name.value)
    return node.kind === Kind.DIRECTIVE_DEFINITION && !node.locations.some(({ value }) => EXECUTABLE.test(value))
  }
  return visit(document, { enter: node => isHidden(node) ? null : undefined })
}
