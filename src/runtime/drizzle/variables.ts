import type { FieldNode } from 'graphql'
import { getOperationAST, visit } from 'graphql'
import type { Execution } from '../server/core/execution'
import { collectFields, fragmentsOf } from '../server/core/selection'
import { badInput } from './errors'
import type { Scope } from './scope'

/** A field of a document, and which of that document's variables have a value. */
interface WrittenField {
  nodes: readonly FieldNode[]
  hasValue: (variable: string) => boolean
}

/** GraphQL drops a condition whose variable has no value, and what is left of the `where` reaches more rows. */
export function refuseUndefinedVariables({ info, execution }: Scope): void {
  const { nodes, hasValue }: WrittenField = execution
    ? asTheCallerWroteIt(execution.request, String(info.path.key))
    : { nodes: info.fieldNodes, hasValue: name => info.variableValues[name] !== undefined }
  const where = nodes[0]?.arguments?.find(({ name }) => name.value === 'where')
  if (!where) return

  visit(where, {
    Variable({ name }) {
      if (hasValue(name.value)) return
      throw badInput(`\`where\` uses the variable "$${name.value}", which has no value. Nothing was written.`)
    },
  })
}

function asTheCallerWroteIt({ operation, variables }: Execution['request'], responseKey: string): WrittenField {
  const { selectionSet, variableDefinitions = [] } = getOperationAST(operation.document, operation.name)!
  const hasDefault = (name: string): boolean =>
    variableDefinitions.some(({ variable, defaultValue }) => variable.name.value === name && defaultValue)
  return {
    nodes: collectFields([selectionSet], fragmentsOf(operation.document)).get(responseKey) ?? [],
    hasValue: name => (Object.hasOwn(variables, name) && variables[name] !== undefined) || hasDefault(name),
  }
}
