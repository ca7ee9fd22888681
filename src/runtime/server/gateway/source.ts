import type { DocumentNode, GraphQLCompositeType, GraphQLSchema } from 'graphql'
import { buildSchema, print } from 'graphql'
import type { Runner } from '../core/result'
import { once } from '../core/result'
import { operationOf } from '../core/selection'
import { markOrigins, rulesOf } from '../core/source-rules'
import type { Executor } from '../execute/executor'
import { createRemoteClient } from '../remote/client'
import type { RemoteAddress } from '../remote/definition'
import { prepareForward } from '../remote/forward'
import type { LocalDefinition, RemoteDefinition } from './definition'
import { withDirectivesOf } from './directives'
import { withRenames } from './renames'

/** A local schema or a remote. All names are the gateway's. */
export interface Source {
  name: string
  type: 'local' | 'remote'
  /** Its types, with no resolvers or custom parsing. Built on first use, which takes a while for a large one. */
  types: () => GraphQLSchema
  /** A local source's executable schema, and a remote's types. */
  schema: () => GraphQLSchema
  /** Prepares a valid document of one operation. `text` is the caller's own, if it holds exactly that document. */
  prepare: (document: DocumentNode, text?: string) => Runner
  /** Whether it may answer a field that it has by itself. Where a module has a hand in the field, it may not. */
  answers?: (type: GraphQLCompositeType, field: string) => boolean
}

function buildTypes(sdl: string): GraphQLSchema {
  return buildSchema(sdl, { assumeValid: true, noLocation: true })
}

export function createLocalSource(definition: LocalDefinition, executor: Executor): Source {
  return {
    name: definition.name,
    type: 'local',
    schema: () => definition.schema,
    types: once(() => {
      const types = buildTypes(definition.sdl)
      const rules = rulesOf(definition.schema)
      if (rules) markOrigins(types, rules)
      return types
    }),
    prepare(document) {
      const run = operationOf(document).operation === 'subscription' ? executor.subscribe : executor.execute
      const { schema } = definition
      return (variableValues, contextValue) => run({ schema, document, variableValues, contextValue })
    },
  }
}

export function createRemoteSource(definition: RemoteDefinition, address?: RemoteAddress): Source {
  const { name, sdl, renames } = definition
  const types = once(() => buildTypes(sdl))
  const client = createRemoteClient(definition, address ?? { url: '', headers: {} })

  function prepare(given: DocumentNode, text?: string): Runner {
    const document = withDirectivesOf(types(), given)
    const forward = (sent: DocumentNode): Runner => {
      const isOriginal = sent === given && text !== undefined
      return prepareForward(client, types(), document, { text: isOriginal ? text : print(sent), isOriginal })
    }
    return renames ? withRenames(document, types(), renames, forward) : forward(document)
  }
  return { name, type: 'remote', types, schema: types, prepare }
}
