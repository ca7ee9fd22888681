import type { ASTNode, DocumentNode, GraphQLSchema, NameNode, OperationTypeNode } from 'graphql'
import { isIntrospectionType, isScalarType, Kind, visit } from 'graphql'
import type { Renames } from '../../runtime/server/gateway/definition'
import { ROOT_NAMES } from '../../runtime/server/gateway/definition'

/**
 * A source's SDL in the gateway's names: the usual ones for root types, and `prefix` before the other types
 * and the root fields. Scalars keep theirs, so that one mapping serves all sources. Nothing if no name changes.
 */
export function renameSource(sdl: DocumentNode, schema: GraphQLSchema, prefix?: string): { document: DocumentNode, renames: Renames } | undefined {
  const roots = new Map(Object.entries(ROOT_NAMES).flatMap(([operation, name]) => {
    const root = schema.getRootType(operation as OperationTypeNode)
    return root ? [[root.name, name] as const] : []
  }))
  const names = new Map(Object.values(schema.getTypeMap())
    .filter(type => !isScalarType(type) && !isIntrospectionType(type))
    .map(({ name }) => [name, roots.get(name) ?? (prefix ?? '') + name] as const)
    .filter(([own, shown]) => own !== shown))
  if (!names.size && !prefix) return

  const renames: Renames = { types: Object.fromEntries([...names].map(([own, shown]) => [shown, own])), fields: {} }
  const named = <Node extends { name: NameNode }>(node: Node, value: string = names.get(node.name.value) ?? node.name.value): Node => ({ ...node, name: { ...node.name, value } })

  const document = visit(sdl, {
    leave(node: ASTNode) {
      if (node.kind !== Kind.NAMED_TYPE && !/Type(?:Definition|Extension)$/.test(node.kind)) return
      if (!('name' in node)) return
      const root = prefix && 'fields' in node && roots.get(node.name.value)
      if (!root) return named(node as { name: NameNode })
      const fields = node.fields?.map((field) => {
        const shown = prefixField(field.name.value, prefix)
        renames.fields[`${root}.${shown}`] = field.name.value
        return named(field, shown)
      })
      // With other field names, a root no longer implements its interfaces.
      return named({ ...node, fields, interfaces: [] })
    },
  })
  return { document, renames }
}

function prefixField(name: string, prefix: string): string {
  // `API` gives `apiProducts`, and `GitHub` gives `gitHubViewer`.
  return prefix.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, start => start.toLowerCase()) + name[0]!.toUpperCase() + name.slice(1)
}
