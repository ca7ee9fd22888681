// What graphql-tools leaves out of a delegated request.
import type { Transform } from '@graphql-tools/delegate'
import type { DirectiveLocation, DirectiveNode, DocumentNode, GraphQLResolveInfo, GraphQLSchema } from 'graphql'
import { isInputType, Kind, typeFromAST, visit } from 'graphql'
import type { Variables } from '../../../shared/wire'
import { fragmentsOf, operationOf } from '../../core/selection'
import { sentVariablesOf, serializeInput } from '../schema/inputs'

export interface DelegatedRequest {
  document: DocumentNode
  variables: Variables
}

const VARIABLE_PREFIX = '_directive_'

/** Adds the directives of the caller's operation that the source declares, such as `@inContext(country: $country)`. */
export function withOperationDirectives(
  request: DelegatedRequest,
  info: GraphQLResolveInfo,
  context: unknown,
  source: GraphQLSchema,
): DelegatedRequest {
  const callers = info.operation
  if (!callers.directives?.length) return request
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
  const directives = callers.directives.filter(isWanted).map(prefixVariables)
  if (!directives.length) return request

  const definitions = callers.variableDefinitions?.filter(({ variable }) => used.has(variable.name.value)) ?? []
  const extended = {
    ...operation,
    directives: [...operation.directives ?? [], ...directives],
    variableDefinitions: [...operation.variableDefinitions ?? [], ...definitions.map(prefixVariables)],
  }
  const values = Object.entries(serializedVariables(info, context)).filter(([name]) => used.has(name))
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

const TYPENAME = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } } as const

/** graphql-tools drops a fragment that asks a source for nothing, and leaves its spreads in other fragments. */
export function withoutLostSpreads(document: DocumentNode): DocumentNode {
  const fragments = fragmentsOf(document)
  if (!fragments.size) return document
  return visit(document, { FragmentSpread: ({ name }) => fragments.has(name.value) ? undefined : TYPENAME })
}

/** The caller's variables, as a source wants them. What a resolver gives in `args` is its own matter. */
export function serializedVariables(info: GraphQLResolveInfo, context: unknown): Variables {
  const { schema, operation, variableValues } = info
  const sent = sentVariablesOf({ operation, context })
  return Object.fromEntries(Object.entries(variableValues).map(([name, value]) => {
    const definition = operation.variableDefinitions?.find(({ variable }) => variable.name.value === name)
    const type = definition && typeFromAST(schema, definition.type)
    return [name, isInputType(type) ? serializeInput(value, type, sent[name]) : value]
  }))
}

/** graphql-tools passes the caller's variables on in the gateway's internal values. */
export const serializingVariables: Transform = {
  transformRequest(request, { info, context }) {
    if (!info?.operation.variableDefinitions?.length) return request
    const variables = { ...request.variables }
    for (const [name, value] of Object.entries(serializedVariables(info, context))) {
      if (variables[name] === info.variableValues[name]) variables[name] = value
    }
    return { ...request, variables }
  },
}
