// The value of an expression that needs no evaluation.
import type { Node, ObjectExpression } from '@babel/types'
import { withoutTypes } from './parser'

export type Literal = { start: number } & (
  | { kind: 'scalar', value: string | number | boolean | null }
  | { kind: 'list', items: Literal[] }
  | { kind: 'object', entries: Entry[] }
)

export interface Entry {
  key: string
  start: number
  value: Literal
}

/** Something in a script that the build cannot take. */
export class CodeFault extends Error {
  constructor(readonly start: number, message: string) {
    super(message)
  }
}

const GRAPHQL_NAME = /^\$?[a-z_]\w*$/i

/** The entries of each object are sorted, since their order means nothing in GraphQL. */
export function readLiteral(given: Node): Literal {
  const node = withoutTypes(given)
  const start = node.start!
  const scalar = (value: string | number | boolean | null): Literal => ({ kind: 'scalar', value, start })

  switch (node.type) {
    case 'StringLiteral':
    case 'BooleanLiteral':
      return scalar(node.value)
    case 'NumericLiteral':
      if (Number.isFinite(node.value)) return scalar(node.value)
      break
    case 'NullLiteral':
      return scalar(null)
    case 'TemplateLiteral':
      if (!node.expressions.length) return scalar(node.quasis[0]!.value.cooked!)
      break
    case 'UnaryExpression':
      if (node.operator === '-' && node.argument.type === 'NumericLiteral') return scalar(-node.argument.value)
      break
    case 'ArrayExpression':
      if (node.elements.includes(null)) break
      return { kind: 'list', items: node.elements.map(element => readLiteral(element!)), start }
    case 'ObjectExpression':
      return { kind: 'object', entries: readEntries(node), start }
  }
  throw notLiteral(node, describe(node))
}

function readEntries({ properties }: ObjectExpression): Entry[] {
  const entries = new Map<string, Entry>()
  for (const property of properties) {
    if (property.type !== 'ObjectProperty') throw notLiteral(property, describe(property))
    if (property.computed) throw notLiteral(property, 'a computed key')

    const start = property.start!
    const key = property.key.type === 'Identifier' ? property.key.name : String((property.key as Keyed).value)
    if (!GRAPHQL_NAME.test(key)) throw new CodeFault(start, `${JSON.stringify(key)} is not a name in GraphQL.`)
    if (entries.has(key)) throw new CodeFault(start, `"${key}" is here twice. Merge the two.`)
    entries.set(key, { key, start, value: readLiteral(property.value) })
  }
  return [...entries.values()].sort((a, b) => a.key < b.key ? -1 : 1)
}

interface Keyed {
  value: unknown
}

function describe(node: Node): string {
  switch (node.type) {
    case 'Identifier':
      return `\`${node.name}\``
    case 'SpreadElement':
      return 'a spread'
    case 'CallExpression':
      return 'a call'
    case 'ConditionalExpression':
    case 'LogicalExpression':
      return 'a condition'
    case 'TemplateLiteral':
      return 'an interpolation'
    default:
      return 'an expression'
  }
}

function notLiteral(node: Node, what: string): CodeFault {
  return new CodeFault(node.start!, `A selection must be a literal, since the build reads it and runs no code. `
    + `Write out the value in place of ${what}. For shared fields or variables in nested fields, use \`graphql()\`.`)
}

/** As JSON, which is also the literal's TypeScript type. */
export function printLiteral(literal: Literal): string {
  if (literal.kind === 'scalar') return JSON.stringify(literal.value)
  if (literal.kind === 'list') return `[${literal.items.map(printLiteral).join(', ')}]`
  return `{ ${literal.entries.map(({ key, value }) => `"${key}": ${printLiteral(value)}`).join(', ')} }`
}
