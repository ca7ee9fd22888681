import type { GraphQLError, GraphQLSchema } from 'graphql'
import {
  FieldsOnCorrectTypeRule,
  getOperationAST,
  KnownArgumentNamesRule,
  KnownTypeNamesRule,
  OverlappingFieldsCanBeMergedRule,
  specifiedRules,
  validate,
  ValuesOfCorrectTypeRule,
} from 'graphql'
import type { ServerOptions } from '../../core/options'
import { amend, INVALID_REQUEST, maskError, refusal } from '../../core/errors'
import type { Operation } from '../../core/operations'

// The costly rule runs only on a document that is otherwise valid.
const FOR_STRANGERS = [
  specifiedRules.filter(rule => rule !== OverlappingFieldsCanBeMergedRule),
  [OverlappingFieldsCanBeMergedRule],
]
// The build has validated the app's operations against the whole schema,
// so they can only name what a role's schema lacks.
const FOR_OWN = [[FieldsOnCorrectTypeRule, KnownTypeNamesRule, KnownArgumentNamesRule, ValuesOfCorrectTypeRule]]

export function validateAgainst(
  schema: GraphQLSchema,
  operation: Operation,
  options: ServerOptions,
): readonly GraphQLError[] {
  return findErrors(schema, operation).map((error) => {
    const extensions = { code: 'GRAPHQL_VALIDATION_FAILED', http: INVALID_REQUEST }
    return amend(maskError(error, options), { extensions })
  })
}

function findErrors(schema: GraphQLSchema, { document, name, own }: Operation): readonly GraphQLError[] {
  const type = getOperationAST(document, name)!.operation
  if (!schema.getRootType(type)) return [refusal('', `The schema has no ${type}s.`, {})]

  for (const rules of own ? FOR_OWN : FOR_STRANGERS) {
    const errors = validate(schema, document, rules, { maxErrors: 20 })
    if (errors.length) return errors
  }
  return []
}
