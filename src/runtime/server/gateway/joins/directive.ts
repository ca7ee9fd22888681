// Reads `@resolve` out of the modules' SDL. Neither its uses nor its declaration reach the schema.
import type { ASTNode, DefinitionNode, DirectiveNode, FieldDefinitionNode } from 'graphql'
import { GraphQLError, Kind } from 'graphql'
import { ROOTS } from '../definition'
import type { Module } from '../modules/load'
import { CompositionError, describeError } from '../modules/load'

export interface JoinDirective {
  module: string
  typeName: string
  fieldName: string
  coordinate: string
  at: string[]
  from?: string
  matchBy?: string[]
  node: DirectiveNode
}

const ARGUMENTS = ['at', 'from', 'matchBy']
const PATH = /^[_a-z]\w*(?:\.\w+)*$/i

/** A fault in a `@resolve`, at the argument that has it. */
export function joinFault({ node }: Pick<JoinDirective, 'node'>, argument: string, message: string): CompositionError {
  const place: ASTNode = node.arguments?.find(({ name }) => name.value === argument) ?? node
  return new CompositionError([describeError(new GraphQLError(message, { nodes: place }))])
}

const isDeclaration = (node: DefinitionNode): boolean =>
  node.kind === Kind.DIRECTIVE_DEFINITION && node.name.value === 'resolve'

function hasOurArguments({ arguments: args = [] }: { arguments?: readonly { name: { value: string } }[] }): boolean {
  const names = args.map(({ name }) => name.value)
  return names.includes('at') && names.every(name => ARGUMENTS.includes(name))
}

/** An app's own directive of that name stays the app's. `isDeclaredElsewhere` says whether a source has one. */
export function extractJoins(
  given: Module[],
  isDeclaredElsewhere: () => boolean,
): { modules: Module[], joins: JoinDirective[] } {
  const joins: JoinDirective[] = []
  const declarations = given.flatMap(module => module.definitions).filter(isDeclaration)
  if (declarations.some(node => 'arguments' in node && !hasOurArguments(node))) return { modules: given, joins }

  function withoutJoin(module: Module, type: DefinitionNode, field: FieldDefinitionNode): FieldDefinitionNode {
    const [node, twin] = field.directives?.filter(({ name }) => name.value === 'resolve') ?? []
    if (!node || (!hasOurArguments(node) && isDeclaredElsewhere())) return field
    if (twin) throw joinFault({ node: twin }, '', 'A field can have only one `@resolve`.')
    joins.push(readJoin(module, type, field, node))
    return { ...field, directives: field.directives!.filter(directive => directive !== node) }
  }

  const modules = given.map((module) => {
    const definitions = module.definitions.filter(node => !isDeclaration(node)).map((type) => {
      if (!('fields' in type) || !type.fields) return type
      const fields = type.fields.map(field =>
        field.kind === Kind.FIELD_DEFINITION ? withoutJoin(module, type, field) : field)
      return { ...type, fields } as DefinitionNode
    })
    return { ...module, definitions }
  })
  return { modules, joins }
}

function readJoin(
  module: Module,
  type: DefinitionNode,
  field: FieldDefinitionNode,
  node: DirectiveNode,
): JoinDirective {
  const fault = (argument: string, message: string): CompositionError => joinFault({ node }, argument, message)
  const isObject = type.kind === Kind.OBJECT_TYPE_DEFINITION || type.kind === Kind.OBJECT_TYPE_EXTENSION
  if (!isObject) throw fault('', 'An interface has no resolvers. Put `@resolve` on the field of each of its members.')
  const typeName = type.name.value
  if (ROOTS.includes(typeName)) throw fault('', '`@resolve` reads its parent, and a root field has none.')
  if (module.isStandalone) {
    throw fault('', `\`@resolve\` cannot be used in module "${module.name}", which is a source of its own.`)
  }

  const values: Record<string, string> = {}
  for (const { name: { value: name }, value } of node.arguments ?? []) {
    if (!ARGUMENTS.includes(name)) {
      throw fault(name, `\`@resolve\` takes \`at\`, \`from\` and \`matchBy\`, not \`${name}\`.`)
    }
    if (value.kind !== Kind.STRING) throw fault(name, `\`${name}\` must be a string.`)
    if (name !== 'from' && !PATH.test(value.value)) {
      throw fault(name, `\`${name}\` must be a path, such as "meta.authorId".`)
    }
    values[name] = value.value
  }
  const { at, from, matchBy } = values
  if (at === undefined) throw fault('', '`@resolve` needs `at`: the path of the key in the parent.')
  if (matchBy && from === undefined) throw fault('matchBy', '`matchBy` needs a `from`.')

  const fieldName = field.name.value
  const coordinate = `${typeName}.${fieldName}`
  const paths = { at: at.split('.'), matchBy: matchBy?.split('.') }
  return { module: module.name, typeName, fieldName, coordinate, from, node, ...paths }
}
