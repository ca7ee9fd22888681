// What a name means at some place of a file: an import, a declaration, or neither, and so perhaps an auto-import.
import type { ImportDeclaration, Node, Program } from '@babel/types'
import type { VueCompiler, Walk } from './parser'

export interface Binding {
  name: string
  /** Nothing for the whole file. The two scripts of a component see each other's names. */
  scope?: Node
  imported?: { from: string, name: string }
}

export type FindBinding = (name: string, offset: number) => Binding | undefined

const BLOCK = /^(?:BlockStatement|StaticBlock|TSModuleBlock|SwitchStatement|For(?:In|Of)?Statement)$/

const isBlock = (node: Node): boolean => BLOCK.test(node.type)
const holdsVars = (node: Node): boolean => 'params' in node || /^(?:StaticBlock|TSModuleBlock)$/.test(node.type)

/** Knows every import, and the declarations that `walk` reaches. */
export function collectBindings(imports: Binding[], walk: Walk, vue: VueCompiler): FindBinding {
  const bindings = [...imports]

  function declare(pattern: Node | null | undefined, scope: Node | undefined): void {
    if (!pattern) return
    const names = vue.extractIdentifiers(pattern.type === 'TSParameterProperty' ? pattern.parameter : pattern)
    for (const { name } of names) bindings.push({ name, scope })
  }

  walk((node, ancestors) => {
    if ('params' in node) for (const parameter of node.params) declare(parameter, node)
    switch (node.type) {
      case 'VariableDeclaration':
        for (const { id } of node.declarations) {
          declare(id, ancestors.findLast(node.kind === 'var' ? holdsVars : isBlock))
        }
        return
      case 'FunctionDeclaration':
      case 'ClassDeclaration':
      case 'TSDeclareFunction':
      case 'TSImportEqualsDeclaration':
        return declare(node.id, ancestors.findLast(isBlock))
      case 'FunctionExpression':
      case 'ClassExpression':
        return declare(node.id, node)
      case 'CatchClause':
        return declare(node.param, node)
    }
  })

  return (name, offset) => bindings
    .filter(({ name: own, scope }) => own === name && (!scope || (scope.start! <= offset && offset < scope.end!)))
    .sort((a, b) => (b.scope?.start ?? -1) - (a.scope?.start ?? -1))[0]
}

export function importsOf(programs: Program[]): Binding[] {
  return programs.flatMap(({ body }) => body).filter(node => node.type === 'ImportDeclaration').flatMap(bindingsOf)
}

function bindingsOf({ specifiers, source }: ImportDeclaration): Binding[] {
  return specifiers.map((specifier) => {
    const isNamed = specifier.type === 'ImportSpecifier' && specifier.imported.type === 'Identifier'
    const name = isNamed ? (specifier.imported as { name: string }).name : 'default'
    return { name: specifier.local.name, imported: { from: source.value, name } }
  })
}
