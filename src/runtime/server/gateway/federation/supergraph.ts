// A Federation supergraph is a gateway of its own, which the app's gateway calls as it would a remote.
// Only an app with such a source imports this folder, and with it @graphql-tools/federation.
import type { SubschemaConfig } from '@graphql-tools/delegate'
import { filterInternalFieldsAndTypes, getStitchingOptionsFromSupergraphSdl } from '@graphql-tools/federation'
import { stitchSchemas } from '@graphql-tools/stitch'
import type { DocumentNode, GraphQLSchema } from 'graphql'
import { GraphQLError, isAbstractType, isEnumType, parse } from 'graphql'
import type { Result, Runner } from '../../core/result'
import { mapOutput, once } from '../../core/result'
import { operationOf } from '../../core/selection'
import type { Executor } from '../../execute/executor'
import { createRemoteClient } from '../../remote/client'
import type { RemoteAddress } from '../../remote/definition'
import type { SubgraphDefinition, SupergraphDefinition } from '../definition'
import { mergeWithOwnBatches } from '../delegation/batches'
import { subschemaOf } from '../delegation/subschema'
import { prepareStitchedExecution } from '../execution'
import type { Service } from '../fetch/service'
import { withRenames } from '../renames'
import { serviceOf, usePlans } from '../schema/assemble'
import type { Source } from '../source'
import { buildTypes, byText, sourceBehind } from '../source'
import { rememberRequirements, restoreRequirements, withDeclaredProvides } from './provides'

export interface SupergraphParts {
  /** By the subgraphs' names. */
  addresses: Record<string, Partial<RemoteAddress> | undefined>
  executor: Executor
  /** Development traces each subgraph's calls. */
  watch: (source: Source) => Source
}

export function createSupergraphSource(definition: SupergraphDefinition, parts: SupergraphParts): Source {
  const { name, sdl, renames } = definition
  const types = once(() => buildTypes(sdl))
  const inner = once(() => stitchSubgraphs(definition, parts))

  function prepareOwn(document: DocumentNode): Runner {
    const { operation: type, name: operationName } = operationOf(document)
    const operation = { type, name: operationName?.value, document }
    const execute = prepareStitchedExecution(parts.executor, operation, inner())
    // The app's gateway may be executing with this context too.
    return async (variables, context) =>
      mapOutput(await execute({ variables, context: { ...context } }), unlessCritical)
  }
  const runnerOf = byText(prepareOwn)

  return {
    name,
    type: 'remote',
    types,
    schema: types,
    renames,
    inner,
    prepare: document => renames ? withRenames(document, types(), renames, prepareOwn) : prepareOwn(document),
    send: async ({ query }, variables, context) => runnerOf(query)(variables, context),
  }
}

/** graphql-tools marks the error of an operation that no subgraph can answer. Routers then give no data. */
function unlessCritical(result: Result): Result {
  const errors = result.errors?.filter(({ extensions }) => extensions.CRITICAL_ERROR)
  return errors?.length ? { data: null, errors } : result
}

function stitchSubgraphs({ supergraphSdl, subgraphs }: SupergraphDefinition, parts: SupergraphParts): GraphQLSchema {
  const clients = new Map(subgraphs.map(subgraph => [subgraph.graph, connect(subgraph, parts)]))
  const document = parse(supergraphSdl, { noLocation: true })
  const services: Service[] = []

  function adopt(subschema: SubschemaConfig): void {
    const { name, client } = clients.get(subschema.name!)!
    const source = parts.watch(sourceBehind(client, { name }, () => subschema.schema))
    const { merge = {}, transforms, schema } = subschema
    restoreRequirements(merge)
    services.push({ ...serviceOf(source), merge: withDeclaredProvides(merge, subschema.name!, document) })
    const { executor, batch, transforms: all } = subschemaOf(source, transforms)
    Object.assign(subschema, { executor, batch, transforms: all, merge: mergeWithOwnBatches(merge, schema) })
  }

  const hooks = { onMergedTypeConfig: rememberRequirements, onSubschemaConfig: adopt }
  const whole = stitchSchemas(getStitchingOptionsFromSupergraphSdl({ supergraphSdl, ...hooks }))
  markHiddenValues(whole)
  usePlans({ schema: whole, services, requirements: new Map(), joins: new Map(), isFederated: true }, () => false)
  const shown = filterInternalFieldsAndTypes(whole)
  refuseHiddenMembers(whole, shown)
  return shown
}

function connect(
  subgraph: SubgraphDefinition,
  { addresses }: SupergraphParts,
): { name: string, client: ReturnType<typeof createRemoteClient> } {
  const { url, headers = {} } = addresses[subgraph.name] ?? {}
  return { name: subgraph.name, client: createRemoteClient(subgraph, { url: url || subgraph.defaultURL, headers }) }
}

/** An enum's `@inaccessible` value becomes a null. */
function markHiddenValues(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap()).filter(isEnumType)) {
    const hidden = type.getValues()
      .filter(({ astNode }) => astNode?.directives?.some(({ name }) => name.value === 'inaccessible'))
    if (hidden.length) type.extensions = { ...type.extensions, hiddenValues: hidden.map(({ name }) => name) }
  }
}

/** The executor's own error for an `@inaccessible` type would name it. */
function refuseHiddenMembers(whole: GraphQLSchema, shown: GraphQLSchema): void {
  for (const type of Object.values(shown.getTypeMap()).filter(isAbstractType)) {
    type.resolveType = ({ __typename }: { __typename: string }) => {
      if (shown.getType(__typename) || !whole.getType(__typename)) return __typename
      throw new GraphQLError(`This "${type}" is of a type that the schema does not show.`)
    }
  }
}
