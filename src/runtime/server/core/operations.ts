import type { DocumentNode } from 'graphql'
import { parse } from 'graphql'
import type { OperationType } from '../../shared/wire'
import { once } from './result'

export interface OperationRecord {
  name: string
  type: OperationType
  private: boolean
  /** Whether the build made it of a selection, so that nobody chose its variables. */
  isSelection?: true
  /** Only in development. */
  file?: string
  /** The same. */
  variables?: string[]
  text: string
  hash: string
  types: string[]
  /** Indexes into the table's fragments. */
  fragments: number[]
}

export interface OperationTable {
  fragments: string[]
  operations: OperationRecord[]
}

export interface Operation {
  name: string | undefined
  type: OperationType
  text: string
  document: DocumentNode
  /** Set for the app's own operations, which the build has validated. */
  own?: OperationRecord
  /** Set where the document comes from a plugin, and so may say something else than the text. */
  isRewritten?: boolean
}

export interface OwnOperations {
  records: () => OperationRecord[]
  /** Private operations too. */
  byName: (name: string) => Operation | undefined
  byDocumentId: (id: string) => Operation | undefined
  byText: (text: string) => Operation | undefined
}

/** Looks up the app's operations, and parses each on first use. */
export function createOwnOperations({ operations, fragments }: OperationTable): OwnOperations {
  const textOf = (record: OperationRecord): string =>
    [record.text, ...record.fragments.map(index => fragments[index])].join('\n\n')
  const entries = operations.map(own => ({
    own,
    load: once((): Operation => {
      const text = textOf(own)
      return { name: own.name, type: own.type, text, document: parse(text), own }
    }),
  }))

  function index(candidates: typeof entries, keyOf: (record: OperationRecord) => string): OwnOperations['byName'] {
    const table = once(() => new Map(candidates.map(({ own, load }) => [keyOf(own), load])))
    return key => table().get(key)?.()
  }
  const open = entries.filter(({ own }) => !own.private)
  return {
    records: () => operations,
    byName: index(entries, own => own.name),
    byDocumentId: index(open, own => `sha256:${own.hash}`),
    byText: index(open, textOf),
  }
}
