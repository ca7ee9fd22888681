// A tag also serves another client, which may take what no server can. That is left out, and does not fail the build.
import type { ASTNode, DefinitionNode, GraphQLSchema } from 'graphql'
import { Lexer, Source, TokenKind, visit } from 'graphql'
import type { Tag } from '../code/tags'
import { namesIn } from './names'

// Apollo's client takes these out of a document. The first kind leaves the answer as it is.
const HINTS = new Set(['connection', 'nonreactive', 'unmask'])
const LOCAL = new Set(['client', 'export', 'rest'])

/** Others hold a schema, or a few fields that are to be interpolated. */
export function holdsOperations({ text }: Tag): boolean {
  const { operations, fragments } = namesIn(text)
  const startsAsOne = /^(?:\{|(?:query|mutation|subscription|fragment)\b[^{]*\{)/.test(text.replace(/#.*/g, '').trim())
  return startsAsOne || operations.length + fragments.length > 0
}

export function withoutClientHints<Node extends DefinitionNode>(node: Node, schema: GraphQLSchema): Node {
  return visit(node, {
    Directive: ({ name }) => HINTS.has(name.value) && !schema.getDirective(name.value) ? null : undefined,
  })
}

/** The first directive or spread that makes a definition unusable, and why. */
export function findUnusable(
  node: DefinitionNode,
  schema: GraphQLSchema,
  leftOutFragments: Set<string>,
): { node: ASTNode, reason: string } | undefined {
  const found: { node: ASTNode, reason: string }[] = []
  visit(node, {
    Directive(directive) {
      const name = directive.name.value
      const isLocal = LOCAL.has(name) && !schema.getDirective(name)
      if (isLocal) found.push({ node: directive, reason: `only Apollo's client can answer @${name}` })
    },
    FragmentSpread(spread) {
      const name = spread.name.value
      if (leftOutFragments.has(name)) found.push({ node: spread, reason: `its fragment "${name}" is left out` })
    },
  })
  return found[0]
}

/** The offset of an interpolation that is part of a definition. Those between definitions only bring fragments. */
export function findInnerHole({ text, holes }: Tag): number | undefined {
  return holes.find(({ offset }) => !endsDefinition(text.slice(0, offset)))?.offset
}

const DEPTH: Partial<Record<TokenKind, number>> = {
  [TokenKind.BRACE_L]: 1,
  [TokenKind.PAREN_L]: 1,
  [TokenKind.BRACE_R]: -1,
  [TokenKind.PAREN_R]: -1,
}

function endsDefinition(text: string): boolean {
  const lexer = new Lexer(new Source(text))
  let depth = 0
  try {
    while (lexer.advance().kind !== TokenKind.EOF) depth += DEPTH[lexer.token.kind] ?? 0
  }
  catch {
    // The text ends inside a string.
    return false
  }
  return depth <= 0 && [TokenKind.SOF, TokenKind.BRACE_R].includes(lexer.lastToken.kind)
}
