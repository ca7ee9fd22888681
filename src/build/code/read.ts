import type { Program } from '@babel/types'
import { messageOf } from '../problems'
import { collectBindings, importsOf } from './bindings'
import type { MacroCall } from './calls'
import { macroNames, MAY_CALL_MACRO, readCall } from './calls'
import type { VueCompiler } from './parser'
import { parseScripts, walkerOf } from './parser'
import type { Tag } from './tags'
import { MAY_HOLD_TAG, readTag } from './tags'

/** The GraphQL in a component or a script. */
export interface Code {
  calls: MacroCall[]
  tags: Tag[]
  /** Why the file could not be parsed. */
  syntaxError?: string
}

const NO_CODE: Code = { calls: [], tags: [] }

export function readCode(text: string, file: string, withTags: boolean, loadVue: () => VueCompiler): Code {
  if (!MAY_CALL_MACRO.test(text) && !(withTags && MAY_HOLD_TAG.test(text))) return NO_CODE

  const vue = loadVue()
  let programs: Program[]
  try {
    programs = parseScripts(text, file, vue)
  }
  catch (error) {
    return { ...NO_CODE, syntaxError: messageOf(error) }
  }

  const imports = importsOf(programs)
  // A tag's string need not hold the word that marks it.
  const offsets = withTags ? undefined : macroNames(imports).flatMap(name => offsetsOf(name, text))
  const walk = walkerOf(programs, offsets, vue)
  const findBinding = collectBindings(imports, walk, vue)

  const code: Code = { calls: [], tags: [] }
  walk((node, ancestors) => {
    const isInCall = code.calls.some(({ start, end }) => start <= node.start! && node.end! <= end)
    if (isInCall) return
    const call = readCall(node, ancestors, findBinding)
    if (call) code.calls.push(call)
    const tag = withTags && readTag(node, ancestors.at(-1), text, findBinding)
    if (tag) code.tags.push(tag)
  })
  return code
}

function offsetsOf(word: string, text: string): number[] {
  const offsets: number[] = []
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) offsets.push(at)
  return offsets
}
