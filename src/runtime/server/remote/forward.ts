import type { DocumentNode, FieldNode, GraphQLSchema } from 'graphql'
import { isNonNullType, locatedError } from 'graphql'
import type { Variables } from '../../shared/wire'
import { RemoteError } from '../core/remote-error'
import type { Result, Runner } from '../core/result'
import { isStream, mapOutput, streamOf } from '../core/result'
import { collectFields, fragmentsOf, operationOf } from '../core/selection'
import { coerceVariables } from '../core/variables'
import type { RemoteClient } from './client'

interface Sent {
  text: string
  /** Whether the caller wrote this text, so that the locations of errors mean something to them. */
  isOriginal: boolean
}

/** Forwards an operation, with no second execution here. `schema` and `document` are in the gateway's names. */
export function prepareForward(
  client: RemoteClient,
  schema: GraphQLSchema,
  document: DocumentNode,
  { text, isOriginal }: Sent,
): Runner {
  const { operation: type, name, variableDefinitions, selectionSet } = operationOf(document)
  const operation = { type, query: text, operationName: name?.value }
  const declared = variableDefinitions?.map(({ variable }) => variable.name.value) ?? []

  /** As if each root field had thrown the error. */
  function failFields(error: unknown, variables: Variables): Result {
    const root = schema.getRootType(type)!
    const fields = [...collectFields([selectionSet], fragmentsOf(document), { variables })]
    const failed = fields.filter(([, nodes]) => !isTypename(nodes))
    const isFatal = failed.some(([, [node]]) => isNonNullType(root.getFields()[node!.name.value]?.type))
    const data = Object.fromEntries(fields.map(([key, nodes]) => [key, isTypename(nodes) ? root.name : null]))
    const errors = failed.map(([key, nodes]) => locatedError(error, nodes, [key]))
    return { data: isFatal ? null : data, errors: errors.length ? errors : undefined }
  }

  return async (variables, context) => {
    const { coerced, errors } = coerceVariables(schema, variableDefinitions, variables)
    if (errors) return { errors }

    // As the caller sent them: the remote applies its own defaults and parses its own scalars.
    const sent: Variables = {}
    for (const key of declared) {
      if (Object.hasOwn(variables, key)) sent[key] = variables[key]
    }
    try {
      const output = await client.call(operation, sent, context)
      // A subscription that was answered once, by middleware perhaps, is a stream of that one result.
      const isLone = type === 'subscription' && !isStream(output) && output.data
      const results = isLone ? streamOf(output) : output
      return isOriginal ? results : mapOutput(results, withoutLocations)
    }
    catch (error) {
      const { data, errors } = failFields(error, coerced)
      return type === 'subscription' ? { errors } : { data, errors }
    }
  }
}

function isTypename([node]: readonly FieldNode[]): boolean {
  return node!.name.value === '__typename'
}

/** For a document that the caller has not written. */
export function withoutLocations(result: Result): Result {
  if (!result.errors) return result
  const errors = result.errors.map((error) => {
    const { locations, ...entry } = error.toJSON()
    return new RemoteError(entry)
  })
  return { data: result.data, errors }
}
