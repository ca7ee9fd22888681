// Finds the operations that a script names in so many letters.
import type { CallExpression, Expression, Node, Pattern, SpreadElement, Super } from 'estree'
import { walk } from 'estree-walker'
import type { Attempt } from '../../runtime/shared/mistakes'
import { isAssertion } from '../code/parser'

export type NamedCall = Pick<Attempt, 'type' | 'from'> & { name: string }

/** What an expression is to us: one of our functions or objects, as a path such as `useGraphQL().cache.read`. */
type Path = string | undefined

const QUERY = { type: 'query', from: 'page' } as const
const CACHED = { type: 'query', from: 'cache' } as const
const MUTATION = { type: 'mutation', from: 'page' } as const

const TAKES_A_NAME = new Map<Path, Omit<NamedCall, 'name'>>([
  ['useGraphQLQuery', QUERY],
  ['useGraphQLInfiniteQuery', QUERY],
  ['fetchGraphQLQuery', QUERY],
  ['useGraphQLMutation', MUTATION],
  ['useGraphQLSubscription', { type: 'subscription', from: 'page' }],
  ['useGraphQL().query', QUERY],
  ['useGraphQL().prefetch', QUERY],
  ['useGraphQL().mutate', MUTATION],
  ...['useGraphQLCache()', 'useGraphQL().cache']
    .flatMap(cache => ['read', 'write', 'invalidate'].map(method => [`${cache}.${method}`, CACHED] as const)),
  ['useServerGraphQLQuery', { type: 'query', from: 'server' }],
  ['useServerGraphQLMutation', { type: 'mutation', from: 'server' }],
])

/** A bundler's parser. Rolldown's plugins get TypeScript as it was written, and Rollup's get JavaScript. */
export type Parse = (code: string, options: { lang: 'ts' | 'tsx' }) => unknown

export function findLiteralNames(code: string, file: string, parse: Parse): NamedCall[] {
  let program: Node
  try {
    program = parse(code, { lang: /\.[cm]?ts$/.test(file) ? 'ts' : 'tsx' }) as Node
  }
  catch {
    // A later plugin may compile it, and else the bundler says what is wrong.
    return []
  }
  return namesIn(withoutTypes(program))
}

function withoutTypes(program: Node): Node {
  return walk(program, {
    leave(node) {
      if (isAssertion(node)) this.replace((node as { expression: Node }).expression)
    },
  })!
}

function namesIn(program: Node): NamedCall[] {
  const variables = findVariables(program)
  const found: NamedCall[] = []
  walk(program, {
    enter(node) {
      const kind = node.type === 'CallExpression' && TAKES_A_NAME.get(pathOf(node.callee, variables))
      if (!kind) return
      const [first, ...rest] = node.arguments.slice(kind.from === 'server' ? 1 : 0)
      const name = textOf(first)
      if (name !== undefined) found.push({ ...kind, name })

      // `mutate` and a subscription have variables before their options, and a variable may have any name.
      const options = pathOf(node.callee, variables) === 'useGraphQLMutation' ? rest[0] : rest[1]
      for (const query of invalidatedBy(options)) found.push({ ...CACHED, name: query })
    },
  })
  return found
}

/** The script's variables that hold something of ours. A name that is also declared as something else is left out. */
function findVariables(program: Node): Map<string, Path> {
  const variables = new Map<string, Path>()

  function declare(pattern: Pattern, path: Path): void {
    if (pattern.type === 'Identifier') {
      const isAmbiguous = variables.has(pattern.name) && variables.get(pattern.name) !== path
      variables.set(pattern.name, isAmbiguous ? undefined : path)
    }
    if (pattern.type !== 'ObjectPattern') return
    for (const property of pattern.properties) {
      if (property.type !== 'Property' || property.key.type !== 'Identifier') continue
      declare(property.value, path && !property.computed ? `${path}.${property.key.name}` : undefined)
    }
  }

  walk(program, {
    enter(node) {
      if (node.type === 'VariableDeclarator') declare(node.id, node.init ? pathOf(node.init, variables) : undefined)
      if ('params' in node) node.params.forEach(parameter => declare(parameter, undefined))
    },
  })
  return variables
}

function pathOf(node: Expression | Super | SpreadElement, variables: Map<string, Path>): Path {
  if (node.type === 'Identifier') {
    if (variables.has(node.name)) return variables.get(node.name)
    return /^(?:use|useServer|fetch)GraphQL/.test(node.name) ? node.name : undefined
  }
  if (node.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier') {
    const object = pathOf(node.object, variables)
    return object && `${object}.${node.property.name}`
  }
  if (node.type !== 'CallExpression') return
  if (isUnref(node)) return pathOf(node.arguments[0]!, variables)
  const callee = pathOf(node.callee, variables)
  return callee && `${callee}()`
}

/** A compiled template reads each variable through `unref`. */
function isUnref({ callee, arguments: given }: CallExpression): boolean {
  return callee.type === 'Identifier' && /^_?unref$/.test(callee.name) && given.length === 1
}

function textOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value
  if (node?.type === 'TemplateLiteral' && !node.expressions.length) return node.quasis[0]!.value.cooked ?? undefined
}

function invalidatedBy(options: Node | undefined): string[] {
  if (options?.type !== 'ObjectExpression') return []
  return options.properties.flatMap((property) => {
    if (property.type !== 'Property' || property.key.type !== 'Identifier') return []
    if (property.key.name !== 'invalidates' || property.value.type !== 'ArrayExpression') return []
    return property.value.elements.flatMap(element => textOf(element) ?? [])
  })
}
