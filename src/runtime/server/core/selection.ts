import type {
  DirectiveNode,
  DocumentNode,
  FieldNode,
  FragmentDefinitionNode,
  GraphQLObjectType,
  GraphQLSchema,
  OperationDefinitionNode,
  SelectionNode,
  SelectionSetNode,
  TypeNode,
} from 'graphql'
import {
  getDirectiveValues,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  isAbstractType,
  Kind,
  valueFromASTUntyped,
  visit,
} from 'graphql'
import type { Variables } from '../../shared/wire'

export type Fragments = Map<string, FragmentDefinitionNode>

/** For a document that has only one. */
export function operationOf(document: DocumentNode): OperationDefinitionNode {
  return document.definitions.find(node => node.kind === Kind.OPERATION_DEFINITION)!
}

export function fragmentsOf(document: DocumentNode): Fragments {
  const fragments = document.definitions.filter(node => node.kind === Kind.FRAGMENT_DEFINITION)
  return new Map(fragments.map(node => [node.name.value, node]))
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
export function collectFields(
  sets: readonly SelectionSetNode[],
  fragments: Fragments,
  { on, variables, visit }: Filter = {},
): Map<string, FieldNode[]> {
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
    if (node.kind === Kind.FRAGMENT_SPREAD) {
      if (spread.has(node.name.value)) continue
      spread.add(node.name.value)
    }
    const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value)
    if (!fragment || !applies(fragment.typeCondition?.name.value)) continue
    stack.push(...fragment.selectionSet.selections.toReversed())
  }
  return fields
}

/** The arguments of a directive in SDL, as plain values. */
export function literalArguments(directive: DirectiveNode | undefined): Record<string, unknown> {
  const given = directive?.arguments ?? []
  return Object.fromEntries(given.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]))
}

export function isCondition({ name }: DirectiveNode): boolean {
  return name.value === 'skip' || name.value === 'include'
}

export function isIncremental({ name }: DirectiveNode): boolean {
  return name.value === 'defer' || name.value === 'stream'
}

/** `variables` are coerced. Throws for a condition that is null. */
export function isIncluded(node: SelectionNode, variables: Variables): boolean {
  if (!node.directives?.length) return true
  if (getDirectiveValues(GraphQLSkipDirective, node, variables)?.if === true) return false
  return getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if !== false
}

/** The variables that `@skip` and `@include` read. */
function conditionsOf(document: DocumentNode): string[] {
  const names = new Set<string>()
  visit(document, {
    Directive(directive) {
      const value = isCondition(directive) ? directive.arguments?.[0]?.value : undefined
      if (value?.kind === Kind.VARIABLE) names.add(value.name.value)
    },
  })
  return [...names]
}

const MAX_VARIANTS = 32

/**
 * Keeps one `make(conditions)` for each combination of the variables that `@skip` and `@include` read.
 * Gives nothing once there are too many.
 */
export function byConditions<Variant>(
  document: DocumentNode,
  make: (conditions: Variables) => Variant,
): (variables: Variables) => Variant | undefined {
  const names = conditionsOf(document)
  const variants = new Map<string, Variant>()
  return (variables) => {
    const conditions: Variables = Object.create(null)
    let key = ''
    for (const name of names) {
      const value = Object.hasOwn(variables, name) ? variables[name] : undefined
      if (value !== undefined) conditions[name] = typeof value === 'boolean' ? value : null
      key += `${conditions[name]} `
    }
    if (!variants.has(key) && variants.size < MAX_VARIANTS) variants.set(key, make(conditions))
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
  const variableDefinitions = operation.variableDefinitions
    ?.filter(({ variable }) => variables.has(variable.name.value))
  return { kind: Kind.DOCUMENT, definitions: [{ ...operation, variableDefinitions }, ...[...parts].slice(1)] }
}
