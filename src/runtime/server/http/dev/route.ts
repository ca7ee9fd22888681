import type { DocumentNode } from 'graphql'
import { redact } from '../../../shared/redact'
import { refusal } from '../../core/errors'
import type { Operation, OperationRecord, OwnOperations } from '../../core/operations'
import type { Reply } from '../../core/result'
import { memoizeByIdentity } from '../../core/memoize'
import type { Explanation } from '../../gateway/fetch/explain'
import { explain } from '../../gateway/fetch/explain'
import type { Gateway } from '../../gateway/gateway'
import type { Plan } from '../../gateway/plan'
import { keepRootFields } from '../../gateway/plan'
import type { Route } from '../route'
import type { Journal } from './journal'

export interface DevtoolsState extends Pick<Journal, 'sources' | 'traces'> {
  operations: DescribedOperation[]
}

interface DescribedOperation extends Pick<OperationRecord, 'name' | 'type' | 'private' | 'file'> {
  document: string
  plan: string
  fetches: Explanation[]
}

export interface DevtoolsParts {
  operations: OwnOperations
  gateway: Gateway
  modules: string[]
  hasPlugins: boolean
}

/** The DevTools tab: its page, and with `?state` what it shows. `script` is the URL of the panel, which Vite serves. */
export function createDevtoolsRoute(journal: Journal, script: string, parts: DevtoolsParts): Route {
  const { operations, gateway, modules, hasPlugins } = parts

  const fetchesOf = memoizeByIdentity(async (operation: Operation): Promise<Explanation[]> => {
    const { forwarded, executed } = gateway.prepare(operation).plan
    const part = (owner?: object): DocumentNode =>
      keepRootFields(operation.document, name => forwarded.get(name) === owner)
    const supergraphs = [...new Set(forwarded.values())].filter(({ inner, renames }) => inner && !renames)
    return [
      ...executed === 'gateway' ? explain(await gateway.schema(), part()) : [],
      ...supergraphs.flatMap(source => explain(source.inner!(), part(source))),
    ]
  })

  async function describe({ name, type, private: isPrivate, file }: OperationRecord): Promise<DescribedOperation> {
    const operation = operations.byName(name)!
    const plan = describePlan(gateway.prepare(operation).plan) + (hasPlugins ? ', inside the plugins' : '')
    return { name, type, private: isPrivate, file, document: operation.text, plan, fetches: await fetchesOf(operation) }
  }

  return {
    methods: ['GET'],
    async answer(request) {
      if (request.search() !== '?state') return page(script)
      // `cors` opens the API to other origins, and never what other callers have sent to it.
      if (request.header('origin') && request.header('sec-fetch-site') !== 'same-origin') {
        throw refusal('CROSS_SITE_REQUEST', 'This route is for the app\'s own origin.', { status: 403 })
      }
      const state = {
        sources: [...journal.sources, ...modules.map(name => ({ name, type: 'module', detail: '' }))],
        traces: redact(journal.traces),
        operations: await Promise.all(operations.records().map(describe)),
      }
      return { status: 200, body: JSON.stringify(state) }
    },
  }
}

function page(script: string): Reply {
  const body = '<!doctype html><html lang="en"><meta charset="utf-8"><title>GraphQL</title>'
    + `<link rel="icon" href="data:,"><div id="app"></div><script type="module" src="${encodeURI(script)}"></script>`
  return { status: 200, headers: { 'content-type': 'text/html; charset=utf-8' }, body }
}

function describePlan({ forwarded, executed }: Plan): string {
  const remotes = [...new Set(forwarded.values())].map(({ name }) => name)
  const local = executed === 'gateway' ? 'the gateway' : executed?.name
  if (!remotes.length) return `run on ${local}`
  if (!local && remotes.length === 1) return `forwarded to ${remotes[0]}`
  return `split between ${[...local ? [local] : [], ...remotes].join(' and ')}`
}
