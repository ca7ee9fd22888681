// graphql-tools builds its upstream documents from `info`, and gets some selections wrong. They are rewritten here
// into equal ones that it gets right. Selections on local types stay as the caller wrote them.
import type { StitchingInfo } from '@graphql-tools/delegate'
import type {
  ASTNode,
  DocumentNode,
  GraphQLCompositeType,
  GraphQLSchema,
  SelectionNode,
  SelectionSetNode,
} from 'graphql'
import {
  getNamedType,
  getOperationAST,
  isAbstractType,
  Kind,
  parse,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql'
import type { Variables } from '../../../shared/wire'
import type { Operation } from '../../core/operations'
import { byConditions, fragmentsOf, isCondition, isIncluded, isIncremental, operationOf } from '../../core/selection'

/** Gives the document to execute, for the variables as the caller sent them. */
export function prepareForStitcher(
  { document, name }: Pick<Operation, 'document' | 'name'>,
  schema: GraphQLSchema,
): (variables: Variables) => DocumentNode {
  const delegated = findDelegatedSets(document, schema)
  if (!delegated.size) return () => document

  const defaults: Variables = {}
  for (const { variable, defaultValue } of getOperationAST(document, name)!.variableDefinitions ?? []) {
    if (defaultValue?.kind === Kind.BOOLEAN) defaults[variable.name.value] = defaultValue.value
  }
  const rewriteFor = (conditions: Variables): DocumentNode => rewrite(document, schema, delegated, conditions)
  const variantFor = byConditions(document, rewriteFor)

  return (variables) => {
    const conditions = { ...defaults, ...variables }
    return variantFor(conditions) ?? rewriteFor(conditions)
  }
}

/** The selection sets that may go to another source, with their types. */
function findDelegatedSets(document: DocumentNode, schema: GraphQLSchema): Map<SelectionSetNode, GraphQLCompositeType> {
  const stitching = schema.extensions.stitchingInfo as StitchingInfo | undefined
  const sources = [...new Set(stitching?.subschemaMap.values())].map(subschema => subschema.transformedSchema)
  const roots: unknown[] = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
  const isDelegated = (type: GraphQLCompositeType): boolean =>
    [type, ...isAbstractType(type) ? schema.getPossibleTypes(type) : []]
      .some(({ name }) => sources.some(source => source.getType(name)))

  const sets = new Map<SelectionSetNode, GraphQLCompositeType>()
  const typeInfo = new TypeInfo(schema)
  let hasNestedRoot = false
  visit(document, visitWithTypeInfo(typeInfo, {
    Field() {
      hasNestedRoot ||= roots.includes(getNamedType(typeInfo.getType()))
    },
    SelectionSet(set) {
      const type = typeInfo.getParentType()
      if (type && isDelegated(type)) sets.set(set, type)
    },
  }))
  // At the top, each root field is delegated by itself.
  return hasNestedRoot ? sets : new Map([...sets].filter(([, type]) => !roots.includes(type)))
}

const NOTHING = operationOf(parse('{ _nothing: __typename @skip(if: true) }', { noLocation: true })).selectionSet

function rewrite(
  document: DocumentNode,
  schema: GraphQLSchema,
  delegated: Map<SelectionSetNode, GraphQLCompositeType>,
  conditions: Variables,
): DocumentNode {
  const fragments = fragmentsOf(document)

  /** It would spell such a fragment out for each member that it knows, and so miss one that the remote has gained. */
  function shieldAbstractFragment(node: SelectionNode): SelectionNode {
    if (node.kind === Kind.FIELD) return node
    const condition = (node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value))?.typeCondition
    if (!condition || !isAbstractType(schema.getType(condition.name.value))) return node
    return { kind: Kind.INLINE_FRAGMENT, selectionSet: { kind: Kind.SELECTION_SET, selections: [node] } }
  }

  return visit(document, {
    SelectionSet(set, _, parent) {
      const type = delegated.get(set)
      if (!type) return
      let selections = set.selections.flatMap(node => settle(node, conditions))
      if (isAbstractType(type)) selections = selections.map(shieldAbstractFragment)

      // It drops a selection that holds no field of its own once it has pruned it, and the field above with it.
      const needsField = (parent as ASTNode).kind === Kind.FIELD
      const isAtRisk = needsField ? !selections.some(({ kind }) => kind === Kind.FIELD) : !selections.length
      if (isAtRisk) selections.push(...NOTHING.selections)

      const isSame = selections.length === set.selections.length
        && selections.every((node, index) => node === set.selections[index])
      return isSame ? undefined : { ...set, selections }
    },
  })
}

/** Of two equal fields it keeps one, even if that one is skipped. What is deferred, it never fetches. */
function settle(node: SelectionNode, conditions: Variables): SelectionNode[] {
  const directives = node.directives?.filter(directive => !isCondition(directive) && !isIncremental(directive))
  if (directives?.length === node.directives?.length) return [node]
  try {
    return isIncluded(node, conditions) ? [{ ...node, directives }] : []
  }
  catch {
    // The condition is no boolean, and execution will say so.
    return [node]
  }
}
