// Only a development server imports this folder.
import { readFileSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Catalog } from '../../core/mistakes'
import type { OperationTable, OwnOperations } from '../../core/operations'
import { createOwnOperations } from '../../core/operations'
import type { Step } from '../../core/steps'
import type { SourceDefinition } from '../../gateway/definition'
import type { Source } from '../../gateway/source'
import type { RemoteAddress } from '../../remote/definition'
import type { InProcess } from '../in-process'
import type { Route } from '../route'
import type { Journal } from './journal'
import { tracingCalls, tracingSteps } from './journal'
import { catalogOf, loggingMistakes } from './mistakes'
import { onNextWorker } from './plugin'
import type { DevtoolsParts } from './route'
import { createDevtoolsRoute } from './route'

/** What development adds to the parts of the server, as they are wired. */
export interface Instrument {
  operations: (initial: OwnOperations) => OwnOperations
  noteSource: (definition: SourceDefinition, address?: RemoteAddress) => void
  /** For a remote or a subgraph. */
  watch: (remote: Source) => Source
  steps: (steps: Step[]) => Step[]
  inProcess: (inProcess: InProcess, operations: OwnOperations) => InProcess
  route: (parts: DevtoolsParts) => Route
  /** Calls back when a rebuilt server takes this one's place. */
  onReplaced: (listener: () => void) => void
}

export function createInstrument(operationsFile: string, script: string): Instrument {
  const journal: Journal = { sources: [], traces: [] }
  const leftOut = following(join(dirname(operationsFile), 'left-out.json'), [] as Catalog['leftOut'], JSON.parse)
  return {
    operations: initial => reloading(operationsFile, initial),
    noteSource(definition, address) {
      journal.sources.push({ name: definition.name, type: definition.type, detail: describe(definition, address) })
    },
    watch: tracingCalls,
    steps: steps => tracingSteps(journal, steps),
    inProcess: (inProcess, operations) => loggingMistakes(inProcess, () => catalogOf(operations, leftOut())),
    route: parts => createDevtoolsRoute(journal, script, parts),
    onReplaced: onNextWorker,
  }
}

/** Reads the file again whenever it changes, so that saving a document needs no rebuild of the server. */
function following<Value>(file: string, initial: Value, parse: (text: string) => Value): () => Value {
  let loaded = { version: '', value: initial }
  return () => {
    try {
      const { mtimeMs, size } = statSync(file)
      const version = `${mtimeMs} ${size}`
      if (loaded.version !== version) loaded = { version, value: parse(readFileSync(file, 'utf8')) }
    }
    catch { /* It is being written. */ }
    return loaded.value
  }
}

function reloading(file: string, initial: OwnOperations): OwnOperations {
  let latest = initial
  const current = following(file, initial, (text) => {
    latest = createOwnOperations(withEarlierSelections(JSON.parse(text), latest))
    return latest
  })
  return {
    records: () => current().records(),
    byName: name => current().byName(name),
    byDocumentId: id => current().byDocumentId(id),
    byText: text => current().byText(text),
  }
}

/** An edit renames a handler's selection, and this server has the old handler until it is rebuilt. */
function withEarlierSelections({ operations, fragments }: OperationTable, earlier: OwnOperations): OperationTable {
  const names = new Set(operations.map(({ name }) => name))
  const kept = earlier.records().filter(record => record.isSelection && record.private && !names.has(record.name))
  return { operations: [...operations, ...kept], fragments }
}

/** A URL's credentials, path and query may all be secret, and so are the values of headers. */
function describe(source: SourceDefinition, address?: RemoteAddress): string {
  if (source.type === 'local') return ''
  if (source.type === 'supergraph') return source.subgraphs.map(({ name }) => name).join(', ')
  const origin = URL.canParse(String(address?.url)) ? new URL(address!.url).origin : 'URL set by middleware'
  const headers = Object.keys(address?.headers ?? {}).map(name => `${name}: [redacted]`)
  return [origin, ...headers, ...source.mount ? [] : ['not mounted']].join(', ')
}
