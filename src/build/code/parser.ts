// Vue's compiler parses components and TypeScript, and is there in every version of Nuxt.
import { createRequire } from 'node:module'
import type {
  Node, Program, TSAsExpression, TSNonNullExpression, TSSatisfiesExpression, TSTypeAssertion,
} from '@babel/types'
import { extname, join } from 'pathe'
import type * as SFC from 'vue/compiler-sfc'
import type { Project } from '../project'

export type VueCompiler = typeof SFC

export const CODE_EXTENSIONS = 'vue,ts,js,mts,mjs,tsx,jsx'
const EXTENSIONS = new Set(CODE_EXTENSIONS.split(','))

export function isCode(file: string): boolean {
  return EXTENSIONS.has(extname(file).slice(1))
}

/** The copy that Nuxt uses, which a package manager need not have hoisted. */
export function loadVueCompiler({ frameworkDir, runtimeDir }: Project): VueCompiler {
  return createRequire(join(frameworkDir ?? runtimeDir, 'index.js'))('vue/compiler-sfc')
}

/** The file's scripts, of which a component has up to two. Offsets count from the start of the file. */
export function parseScripts(text: string, file: string, vue: VueCompiler): Program[] {
  if (!file.endsWith('.vue')) return [parseScript(text, extname(file).slice(1), vue)]

  const options = { sourceMap: false, templateParseOptions: { prefixIdentifiers: false } }
  const { script, scriptSetup } = vue.parse(text, options).descriptor
  return [script, scriptSetup]
    .filter(block => !!block)
    .map(({ content, loc, lang = 'js' }) => {
      const blankLines = text.slice(0, loc.start.offset).replace(/[^\r\n]/g, ' ')
      return parseScript(blankLines + content, lang, vue)
    })
}

function parseScript(code: string, lang: string, vue: VueCompiler): Program {
  const isTypeScript = lang.includes('ts')
  // In plain TypeScript, `<T>value` is a cast.
  const mayHoldJSX = !isTypeScript || lang === 'tsx'
  return vue.babelParse(code, {
    sourceType: 'module',
    errorRecovery: true,
    attachComment: false,
    plugins: [
      'decorators-legacy',
      'decoratorAutoAccessors',
      'explicitResourceManagement',
      ...isTypeScript ? ['typescript' as const] : [],
      ...mayHoldJSX ? ['jsx' as const] : [],
    ],
  }).program
}

export type Walk = (visit: (node: Node, ancestors: readonly Node[]) => void) => void

/** Given offsets, it visits only the nodes around them, which are a small part of a script. */
export function walkerOf(programs: Program[], offsets: number[] | undefined, vue: VueCompiler): Walk {
  return (visit) => {
    const ancestors: Node[] = []
    function enter(this: { skip: () => void }, node: Node): void {
      const isWanted = offsets?.some(offset => node.start! <= offset && offset < node.end!) ?? true
      if (!isWanted) return this.skip()
      visit(node, ancestors)
      ancestors.push(node)
    }
    for (const program of programs) vue.walk(program, { enter, leave: () => ancestors.pop() })
  }
}

type Assertion = TSAsExpression | TSSatisfiesExpression | TSNonNullExpression | TSTypeAssertion

/** `as const` and the like. */
export function isAssertion(node: { type: string }): node is Assertion {
  return /^TS(?:AsExpression|SatisfiesExpression|NonNullExpression|TypeAssertion)$/.test(node.type)
}

export function withoutTypes(node: Node): Node {
  return isAssertion(node) ? withoutTypes(node.expression) : node
}
