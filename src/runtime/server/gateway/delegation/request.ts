// What graphql-tools leaves out of a delegated request.
import type { DirectiveLocation, DirectiveNode, DocumentNode, GraphQLResolveInfo, GraphQLSchema } from 'graphql'
import { isInputType, Kind, typeFromAST, visit } from 'graphql'
import type { Variables } from '../../../shared/wire'
import { operationOf } from '../../core/selection'
import { mapInputLeaves } from '../schema/leaves'

export interface DelegatedRequest {
  document: DocumentNode
  variables: Variables
}

const VARIABLE_PREFIX = '_directive_'

/** Adds the directives of the caller's operation that the source declares, such as `@inContext(country: $country)`. */
export function withOperationDirectives(
  request: DelegatedRequest,
  { operation: callers, variableValues }: GraphQLResolveInfo,
  source: GraphQLSchema,
): DelegatedRequest {
  const operation = operationOf(request.document)
  // A mutation's join is a query, which may not take the mutation's directives.
  const location = operation.operation.toUpperCase() as DirectiveLocation
  const isWanted = ({ name }: DirectiveNode): boolean =>
    !!source.getDirective(name.value)?.locations.includes(location)
    && !operation.directives?.some(present => present.name.value === name.value)

  const used = new Set<string>()
  const prefixVariables = <Node extends Parameters<typeof visit>[0]>(node: Node): Node => visit(node, {
    Variable: {
      leave(variable) {
        used.add(variable.name.value)
        return { ...variable, name: { kind: Kind.NAME, value: VARIABLE_PREFIX + variable.name.value } }
      },
    },
  })
  const directives = callers.directives?.filter(isWanted).map(prefixVariables)
  if (!directives?.length) return request

  const definitions = callers.variableDefinitions?.filter(({ variable }) => used.has(variable.name.value)) ?? []
  const extended = {
    ...operation,
    directives: [...operation.directives ?? [], ...directives],
    variableDefinitions: [...operation.variableDefinitions ?? [], ...definitions.map(prefixVariables)],
  }
  const values = Object.entries(variableValues).filter(([name]) => used.has(name))
  return {
    document: {
      ...request.document,
      definitions: request.document.definitions.map(node => node === operation ? extended : node),
    },
    variables: {
      ...request.variables,
      ...Object.fromEntries(values.map(([name, value]) => [VARIABLE_PREFIX + name, value])),
    },
  }
}

/** It passes on the gateway's internal values: a local enum's `0`, where the source expects `SMALL`. */
export function serializeVariables({ document, variables }: DelegatedRequest, gateway: GraphQLSchema): Variables {
  const serialized = { ...variables }
  for (const definition of operationOf(document).variableDefinitions ?? []) {
    const name = definition.variable.name.value
    const type = typeFromAST(gateway, definition.type)
    if (!Object.hasOwn(variables, name) || !isInputType(type)) continue
    serialized[name] = mapInputLeaves(variables[name], type, (value, leaf) => {
      try {
        return leaf.serialize(value) ?? value
      }
      catch {
        // A resolver that delegates by hand may have given the serialized form, and a file has no other.
        return value
      }
    })
  }
  return serialized
}
