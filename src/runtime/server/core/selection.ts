import type { DirectiveNode, DocumentNode, FieldNode, FragmentDefinitionNode, GraphQLObjectType, GraphQLSchema, OperationDefinitionNode, SelectionNode, SelectionSetNode, TypeNode } from 'graphql'
import { isAbstractType, Kind, visit } from 'graphql'
import type { Variables } from '../../shared/wire'

export type Fragments = Map<string, FragmentDefinitionNode>

/** The first operation of a document. Plans get documents that have only one. */
export function operationOf(document: DocumentNode): OperationDefinitionNode {
  return document.definitions.find(node => node.kind === Kind.OPERATION_DEFINITION)!
}

export function fragmentsOf(document: DocumentNode): Fragments {
  return new Map(document.definitions.filter(node => node.kind === Kind.FRAGMENT_DEFINITION).map(node => [node.name.value, node]))
}

function responseKey(field: FieldNode): string {
  return (field.alias ?? field.name).value
}

export function typeNameOf(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? type.name.value : typeNameOf(type.type)
}

export function subselections(fields: readonly FieldNode[]): SelectionSetNode[] {
  return fields.flatMap(field => field.selectionSet ?? [])
}

interface Filter {
  /** Leaves out the fragments that do not apply to this type. */
  on?: { type: GraphQLObjectType, schema: GraphQLSchema }
  /** Leaves out what `@skip` and `@include` leave out. */
  variables?: Variables
  /** Hears of every selection that is looked at. */
  visit?: (selection: SelectionNode) => void
}

/** The specification's CollectFields: the fields of some selection sets by response key, in order. */
export function collectFields(sets: readonly SelectionSetNode[], fragments: Fragments, { on, variables, visit }: Filter = {}): Map<string, FieldNode[]> {
  const fields = new Map<string, FieldNode[]>()
  const spread = new Set<string>()
  const applies = (condition: string | undefined): boolean => {
    const type = on && condition ? on.schema.getType(condition) : on?.type
    return type === on?.type || (isAbstractType(type) && on!.schema.isSubType(type, on!.type))
  }

  // A stack in place of recursion, since a stranger's document decides how deep this goes.
  const stack = sets.flatMap(set => set.selections).reverse()
  for (let node = stack.pop(); node; node = stack.pop()) {
    visit?.(node)
    if (variables && !isIncluded(node, variables)) continue
    if (node.kind === Kind.FIELD) {
      const twins = fields.get(responseKey(node))
      if (twins) twins.push(node)
      else fields.set(responseKey(node), [node])
      continue
    }
    if (node.kind === Kind.FRAGMENT_SPREAD && spread.size === spread.add(node.name.value).size) continue
    const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value)
    if (fragment && applies(fragment.typeCondition?.name.value)) stack.push(...fragment.selectionSet.selections.toReversed())
  }
  return fields
}

function isCondition({ name }: DirectiveNode): boolean {
  return name.value === 'skip' || name.value === 'include'
}

/** `variables` are coerced. */
function isIncluded(node: SelectionNode, variables: Variables): boolean {
  return !node.directives?.some((directive) => {
    if (!isCondition(directive)) return false
    const { value } = directive.arguments![0]!
    const holds = value.kind === Kind.VARIABLE ? variables[value.name.value] : value.kind === Kind.BOOLEAN && value.value
    return holds === (directive.name.value === 'skip')
  })
}

/** The document as it is for these values of its conditions, with no `@skip` or `@include`. Every selection is a copy. */
export function specialize(document: DocumentNode, conditions: Variables): DocumentNode {
  const settle = { leave: (node: SelectionNode) => isIncluded(node, conditions) ? { ...node, directives: node.directives?.filter(directive => !isCondition(directive)) } : null }
  return visit(document, { Field: settle, InlineFragment: settle, FragmentSpread: settle, OperationDefinition: { leave: node => ({ ...node }) } })
}

/** The variables that `@skip` and `@include` read, or nothing if the document has neither. */
export function conditionsOf(document: DocumentNode): Set<string> | undefined {
  let names: Set<string> | undefined
  visit(document, {
    Directive(directive) {
      if (!isCondition(directive)) return
      const { value } = directive.arguments![0]!
      names ??= new Set()
      if (value.kind === Kind.VARIABLE) names.add(value.name.value)
    },
  })
  return names
}

const MAX_VARIANTS = 32

/**
 * Keeps one `make(variables)` for each combination of the variables that `@skip` and `@include` read.
 * Gives nothing for a null condition, which is an error that graphql-js should word, or for too many combinations.
 */
export function byConditions<Variant>(document: DocumentNode, make: (variables: Variables) => Variant): (variables: Variables) => Variant | undefined {
  const names = conditionsOf(document) ?? []
  const variants = new Map<string, Variant>()
  return (variables) => {
    let key = ''
    for (const name of names) {
      if (typeof variables[name] !== 'boolean') return
      key += variables[name] ? '1' : '0'
    }
    if (!variants.has(key) && variants.size < MAX_VARIANTS) variants.set(key, make(Object.fromEntries([...names].map(name => [name, variables[name]]))))
    return variants.get(key)
  }
}

/** A document of one operation, with only the fragments and variables that it uses. */
export function isolate(operation: OperationDefinitionNode, fragments: Fragments): DocumentNode {
  const parts = new Set<OperationDefinitionNode | FragmentDefinitionNode>([{ ...operation, variableDefinitions: [] }])
  const variables = new Set<string>()
  for (const part of parts) {
    visit(part, {
      Variable: ({ name }) => void variables.add(name.value),
      FragmentSpread: ({ name }) => void parts.add(fragments.get(name.value)!),
    })
  }
  const variableDefinitions = operation.variableDefinitions?.filter(({ variable }) => variables.has(variable.name.value))
  return { kind: Kind.DOCUMENT, definitions: [{ ...operation, variableDefinitions }, ...[...parts].slice(1)] }
}
