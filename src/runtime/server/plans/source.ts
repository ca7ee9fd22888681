import type { DocumentNode, GraphQLCompositeType, GraphQLSchema } from 'graphql'
import { buildSchema, print } from 'graphql'
import type { Definition, RemoteAddress, SourceDefinition } from '../core/definition'
import type { Runner } from '../core/result'
import { once } from '../core/result'
import { markOrigins, rulesOf } from '../core/source-rules'
import { prepareLocal } from '../local/runner'
import { createRemoteClient } from '../remote/client'
import { prepareRemote } from '../remote/runner'
import { withRenames } from './renames'

/** One valid operation, in the gateway's names. */
export interface Part {
  document: DocumentNode
  /** The caller's own text, if it holds exactly this document. */
  text?: string
  /** How many fields may be compiled for it. Without this it is run once, and not compiled. */
  budget?: number
}

export interface Source {
  name: string
  type: 'local' | 'remote'
  /** Its place among the sources of the options. */
  order: number
  /** Its types in the gateway's names, with no resolvers or custom parsing. */
  types: () => GraphQLSchema
  /** The cheapest schema that has those types. */
  schema: () => GraphQLSchema
  /** The schema that coerces its variables. */
  inputs: () => GraphQLSchema
  prepare: (part: Part) => Runner
  isRenamed?: boolean
  /** Whether it has a root field, where finding out through `schema` would be costly. */
  offers?: (root: string, field: string) => boolean
  /** Whether it may answer a field that it has. Where a module has a hand in the field, it may not. */
  answers?: (type: GraphQLCompositeType, field: string) => boolean
  /** Who else may be able to run an operation on its root fields. */
  fallback?: Source
}

export function createSource(source: SourceDefinition, order: number, { loadCompiler }: Definition, address?: RemoteAddress): Source {
  const { name, type, renames } = source
  const types = once(() => {
    const schema = buildSchema(source.sdl, { assumeValid: true, noLocation: true })
    const rules = source.type === 'local' && rulesOf(source.schema)
    if (rules) markOrigins(schema, rules)
    return schema
  })
  const common = { name, type, order, types, isRenamed: !!renames }

  if (source.type === 'local') {
    const prepare = ({ document, budget }: Part): Runner => prepareLocal(source.schema, document, budget ? { budget, loadCompiler } : {})
    return {
      ...common,
      schema: renames ? types : () => source.schema,
      inputs: () => source.schema,
      prepare: part => renames ? withRenames(part.document, types(), renames, document => prepare({ ...part, document })) : prepare(part),
    }
  }

  const client = createRemoteClient(source, address ?? { url: '', headers: {} })
  return {
    ...common,
    schema: types,
    inputs: types,
    prepare({ document, text }) {
      const forward = (sent: DocumentNode, original?: string): Runner => prepareRemote(client, types(), document, { text: original ?? print(sent), isOriginal: !!original })
      return renames ? withRenames(document, types(), renames, forward) : forward(document, text)
    },
  }
}
