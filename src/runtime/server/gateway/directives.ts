import type { DocumentNode, GraphQLSchema } from 'graphql'
import { visit } from 'graphql'
import { fragmentsOf, isIncremental, isolate, operationOf } from '../core/selection'

/**
 * A document of one operation, without the directives that a remote would refuse: those of other sources, and `@defer`
 * and `@stream`, since its reply is read whole. The same document if it has none.
 */
export function withDirectivesOf(remote: GraphQLSchema, document: DocumentNode): DocumentNode {
  const kept = visit(document, {
    Directive: node => isIncremental(node) || !remote.getDirective(node.name.value) ? null : undefined,
  })
  return kept === document ? document : isolate(operationOf(kept), fragmentsOf(kept))
}
