// The documents that an app has written for another client. They are read, and left as they are.
import type { Node, StringLiteral, TemplateLiteral } from '@babel/types'
import type { FindBinding } from './bindings'
import { withoutTypes } from './parser'
import type { EmbeddedText } from './strings'
import { readString } from './strings'

/** A file without this has no tag, and is not parsed for them. */
export const MAY_HOLD_TAG = /\bgql\b|graphql-tag|#\s*graphql\s|\/\*\s*GraphQL\s*\*\//

export interface Tag extends EmbeddedText {
  /** The modules that its interpolated fragments come from. */
  imports: string[]
}

export function readTag(node: Node, parent: Node | undefined, code: string, findBinding: FindBinding): Tag | undefined {
  if (node.type !== 'TemplateLiteral' && node.type !== 'StringLiteral') return
  const embedded = readString(node)
  if (!isArgumentOfGql(parent, findBinding) && !isMarked(node, embedded.text, code)) return

  const expressions: Node[] = node.type === 'TemplateLiteral' ? node.expressions : []
  const imports = expressions.flatMap((expression) => {
    const variable = variableOf(expression)
    return (variable && findBinding(variable, expression.start!)?.imported?.from) ?? []
  })
  return { ...embedded, imports }
}

function isArgumentOfGql(parent: Node | undefined, findBinding: FindBinding): boolean {
  function isGql(callee: Node): boolean {
    if (callee.type !== 'Identifier') return false
    const { name, from } = findBinding(callee.name, callee.start!)?.imported ?? {}
    return callee.name === 'gql' || name === 'gql' || (from === 'graphql-tag' && name === 'default')
  }
  if (parent?.type === 'TaggedTemplateExpression') return isGql(parent.tag)
  return parent?.type === 'CallExpression' && isGql(parent.callee)
}

/** `'#graphql/registry'` and a lone `'#graphql'` are no documents. */
function isMarked({ start }: TemplateLiteral | StringLiteral, text: string, code: string): boolean {
  const before = code.slice(Math.max(0, start! - 40), start!)
  return /^\s*#\s*graphql\s/.test(text) || /\/\*\s*GraphQL\s*\*\/\s*$/.test(before)
}

/** `Card` of `Card.fragments.post`. */
function variableOf(given: Node): string | undefined {
  const node = withoutTypes(given)
  if (node.type === 'MemberExpression') return variableOf(node.object)
  return node.type === 'Identifier' ? node.name : undefined
}
