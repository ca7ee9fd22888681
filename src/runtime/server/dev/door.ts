import { redact } from '../../shared/redact'
import type { OperationRecord } from '../core/definition'
import { refusal } from '../core/errors'
import { defineDoor } from '../doors/door'
import type { Engine } from '../engine/engine'
import { choosePlan } from '../plans/plan'
import type { Journal } from './instrument'
import { journals } from './instrument'

export interface DevtoolsState extends Pick<Journal, 'sources' | 'traces'> {
  operations: (Pick<OperationRecord, 'name' | 'type' | 'private' | 'file'> & { document: string, plan: string })[]
}

/** The DevTools tab: its page, and with `?state` what it shows. */
export const devtoolsDoor = defineDoor(['GET'], (port) => {
  const { engine } = port
  const { sources, traces, script } = journals.get(engine)!
  if (port.search() !== '?state') {
    const body = `<!doctype html><html lang="en"><meta charset="utf-8"><title>GraphQL</title><link rel="icon" href="data:,"><div id="app"></div><script type="module" src="${encodeURI(script)}"></script>`
    return { status: 200, headers: { 'content-type': 'text/html; charset=utf-8' }, body }
  }

  // `cors` opens the API to other origins, and never what other callers have sent to it.
  if (port.header('origin') && port.header('sec-fetch-site') !== 'same-origin') throw refusal('CROSS_SITE_REQUEST', 'This route is for the app\'s own origin.', { status: 403 })
  const modules = engine.composition?.modules.map(name => ({ name, type: 'module', detail: '' })) ?? []
  const operations = engine.operations.records.map(({ name, type, private: isPrivate, file }) =>
    ({ name, type, private: isPrivate, file, document: engine.operations.byName(name)!.text, plan: describePlan(engine, name) }))
  return { status: 200, body: JSON.stringify({ sources: [...sources, ...modules], traces: redact(traces), operations }) }
})

const plans = new WeakMap<object, string>()

function describePlan(engine: Engine, name: string): string {
  if (engine.config.plugins?.length) return 'through Yoga\'s plugins'
  const operation = engine.operations.byName(name)!
  if (!plans.has(operation)) {
    const plan = choosePlan(operation.document, engine.sources)
    plans.set(operation, plan.kind === 'single'
      ? `${plan.source.type === 'remote' ? 'forwarded to' : 'run on'} ${plan.source.name}`
      : plan.kind === 'split' ? `split between ${[...new Set(plan.owners.values())].map(source => source.name).join(' and ')}` : 'stitched')
  }
  return plans.get(operation)!
}
