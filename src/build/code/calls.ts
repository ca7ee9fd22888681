// The calls of `graphql`, `selectQuery` and `selectMutation`, each of which the bundle has as a string: its handle.
import type { CallExpression, Node } from '@babel/types'
import type { DefinitionNode } from 'graphql'
import { isExecutableDefinitionNode, Kind, parse } from 'graphql'
import { fragmentHandle } from '../../runtime/shared/fragment-handle'
import { namesIn } from '../documents/names'
import type { Binding, FindBinding } from './bindings'
import { CodeFault } from './literals'
import { isAssertion, withoutTypes } from './parser'
import type { Selection } from './selections'
import { nameOf, readSelection } from './selections'
import type { EmbeddedText } from './strings'
import { readString } from './strings'

export const MACROS = ['graphql', 'selectQuery', 'selectMutation'] as const

export type Macro = typeof MACROS[number]

/** A file without this has no call, and is not parsed. */
export const MAY_CALL_MACRO = /(?<![/#-])\b(?:graphql|selectQuery|selectMutation)(?:\s*[(<`]|\s+as\b)/

/** It has a document, a selection or a fault. */
export interface MacroCall {
  macro: Macro
  start: number
  end: number
  /** Whether it stands in `definePageMeta`. */
  isPageMeta: boolean
  /** Nothing where the call is too broken to name anything. */
  handle?: string
  document?: EmbeddedText
  selection?: Selection
  fault?: { start: number, message: string }
}

/** Ours, and whatever a file may have imported one of them as. */
export function macroNames(imports: Binding[]): string[] {
  const renamed = imports.filter(({ imported }) => isMacro(imported?.name))
  return [...MACROS, ...renamed.map(({ name }) => name)]
}

export function readCall(node: Node, ancestors: readonly Node[], findBinding: FindBinding): MacroCall | undefined {
  if (node.type !== 'CallExpression' && node.type !== 'TaggedTemplateExpression') return
  const macro = macroOf(node.type === 'CallExpression' ? node.callee : node.tag, findBinding)
  if (!macro) return

  // An `as` goes with the call, since no line break may come before it.
  const whole = ancestors[ancestors.findLastIndex(ancestor => !isAssertion(ancestor)) + 1] ?? node
  const call = { macro, start: whole.start!, end: whole.end!, isPageMeta: ancestors.some(definesPageMeta) }
  try {
    if (node.type === 'TaggedTemplateExpression') {
      throw new CodeFault(call.start, `Write \`${macro}(…)\`, with parentheses: TypeScript cannot type a tag's text.`)
    }
    if (macro === 'graphql') return { ...call, ...readDocument(node) }
    const selection = readSelection(macro === 'selectQuery' ? 'query' : 'mutation', node)
    return { ...call, selection, handle: nameOf(selection) }
  }
  catch (error) {
    if (!(error instanceof CodeFault)) throw error
    return { ...call, fault: { start: error.start, message: error.message } }
  }
}

function definesPageMeta(node: Node): boolean {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'definePageMeta'
}

function macroOf(callee: Node, findBinding: FindBinding): Macro | undefined {
  if (callee.type !== 'Identifier') return
  const binding = findBinding(callee.name, callee.start!)
  if (binding && binding.imported?.from !== '#imports') return
  const name = binding?.imported?.name ?? callee.name
  return isMacro(name) ? name : undefined
}

function isMacro(name: string | undefined): name is Macro {
  return MACROS.includes(name as Macro)
}

function readDocument(call: CallExpression): Pick<MacroCall, 'document' | 'handle'> {
  const [first, second] = call.arguments
  const text = first && withoutTypes(first)
  if (text?.type !== 'StringLiteral' && text?.type !== 'TemplateLiteral') {
    throw new CodeFault((text ?? call).start!, 'Write the document in the call of `graphql()`, as one string. '
      + 'The build reads it and runs no code.')
  }
  if (text.type === 'TemplateLiteral' && text.expressions.length) {
    throw new CodeFault(text.quasis[0]!.end!, 'A document cannot be interpolated, since the build reads it and runs '
      + 'no code. Fragments are global, so `...Name` is enough. Pass values as variables.')
  }
  if (second) throw new CodeFault(second.start!, '`graphql()` takes a document alone. Fragments are global.')

  const document = readString(text)
  return { document, handle: handleOf(document) }
}

/** The operation's, or else the first fragment's. */
function handleOf({ text, start }: EmbeddedText): string | undefined {
  let definitions: readonly DefinitionNode[]
  try {
    definitions = parse(text, { noLocation: true }).definitions
  }
  catch {
    // The registry reports the syntax error. With a name, the page goes on until it is mended.
    const { operations, fragments } = namesIn(text)
    return operations[0] ?? fragments.map(fragmentHandle)[0]
  }

  if (!definitions.every(isExecutableDefinitionNode)) {
    throw new CodeFault(start, '`graphql()` holds an operation or a fragment. Write a schema as a plain string.')
  }
  const operations = definitions.filter(node => node.kind === Kind.OPERATION_DEFINITION)
  if (operations.length > 1) {
    throw new CodeFault(start, 'A handle stands for one operation. Give each its own call of `graphql()`.')
  }
  return operations.length ? operations[0]!.name?.value : fragmentHandle(definitions[0]!.name!.value)
}
