import type {
  ASTNode, ASTVisitor, DocumentNode, ExecutableDefinitionNode, GraphQLSchema, ValidationContext, ValidationRule,
} from 'graphql'
import {
  GraphQLError, Kind, NoDeprecatedCustomRule, NoUnusedFragmentsRule, OverlappingFieldsCanBeMergedRule, specifiedRules,
  validate,
} from 'graphql'
import { describeGraphQLError } from '../problems'
import { fieldsCanMerge } from './field-merging'
import { inSelectionTerms } from './selection-messages'

export interface Verdict {
  problems: string[]
  /** A warning for each deprecated thing in use, by what it is. */
  deprecations: Map<string, string>
  /** The definitions that hold a problem. */
  broken: Set<ExecutableDefinitionNode>
}

/** Validates all definitions as one document, so that a fault in a shared fragment is reported once. */
export function validateDefinitions(
  schema: GraphQLSchema,
  definitions: ExecutableDefinitionNode[],
  ignoreRules: string[],
  selections: ExecutableDefinitionNode[] = [],
): Verdict {
  const rules = specifiedRules.filter(rule => rule !== NoUnusedFragmentsRule && !ignoreRules.includes(rule.name.replace(/Rule$/, '')))
  const deprecations = new Map<string, string>()
  function noteDeprecation(error: GraphQLError): void {
    // A selection passes every argument of its root field, and those have no place in a file.
    const isWritten = !!error.source
    if (isWritten && !deprecations.has(error.message)) deprecations.set(error.message, describeGraphQLError(error))
  }
  const noteDeprecations = (context: ValidationContext): ASTVisitor =>
    NoDeprecatedCustomRule(Object.create(context, { reportError: { value: noteDeprecation } }))
  const errors = validateAll(schema, { kind: Kind.DOCUMENT, definitions }, [...rules, knownRootType, noteDeprecations])

  const ownerOf = ({ loc }: ASTNode): ExecutableDefinitionNode[] => definitions
    .filter(owner => owner.loc!.source === loc?.source && owner.loc!.start <= loc.start && loc.end <= owner.loc!.end)
  const broken = errors.flatMap((error) => {
    const owners = error.nodes?.flatMap(ownerOf) ?? []
    // A variable that one operation lacks is no fault of the fragment that uses it.
    const operations = owners.filter(owner => owner.kind === Kind.OPERATION_DEFINITION)
    return operations.length ? operations : owners
  })

  function describe(error: GraphQLError): string {
    const isOfSelection = error.nodes?.flatMap(ownerOf).some(owner => selections.includes(owner))
    return describeGraphQLError(error, isOfSelection ? inSelectionTerms(error.message, schema) : error.message)
  }
  return { problems: [...new Set(errors.map(describe))], deprecations, broken: new Set(broken) }
}

/** graphql-js bounds its work for one request from a stranger. This document is a whole app, and may need more. */
function validateAll(schema: GraphQLSchema, document: DocumentNode, rules: ValidationRule[]): readonly GraphQLError[] {
  const run = (chosen: ValidationRule[]): readonly GraphQLError[] =>
    validate(schema, document, [followAllFragments, ...chosen], { maxErrors: Infinity })

  const errors = run(rules)
  const wasAborted = errors.some(({ nodes }) => !nodes)
  return wasAborted ? run(rules.map(rule => rule === OverlappingFieldsCanBeMergedRule ? fieldsCanMerge : rule)) : errors
}

// The rules for variables stop after 50,000 steps through fragments: 250 operations that reach 100 each.
function followAllFragments(context: ValidationContext): ASTVisitor {
  Object.assign(context, { spendFragmentWork() {} })
  return {}
}

// graphql-js 16 accepts a mutation against a schema that has none.
function knownRootType(context: ValidationContext): ASTVisitor {
  return {
    OperationDefinition(node) {
      if (context.getSchema().getRootType(node.operation)) return
      context.reportError(new GraphQLError(`The schema has no ${node.operation}s.`, { nodes: node }))
    },
  }
}
