// The DevTools tab. It runs in a frame of its own, on the development server alone.
import type { VNode } from 'vue'
import { createApp, h, ref, shallowReactive, shallowRef } from 'vue'
import type { DevtoolsState } from '../server/http/dev/route'
import type { FromPanel, PageState } from '../shared/devtools'
import { CHANNEL } from '../shared/devtools'
import { json, table, time } from './parts'
import { OperationView } from './operation'
import './panel.css'

const POLL_MS = 700

const server = shallowRef<DevtoolsState>({ sources: [], operations: [], traces: [] })
const pages = shallowReactive(new Map<string, PageState & { seen: number }>())
const channel = new BroadcastChannel(CHANNEL)
const tell = (message: FromPanel): void => channel.postMessage(message)
channel.onmessage = ({ data }: MessageEvent<PageState>) => data.type === 'page' && pages.set(data.page, { ...data, seen: Date.now() })

async function poll(): Promise<void> {
  if (!document.hidden) {
    tell({ type: 'ask' })
    for (const [id, { seen }] of pages) if (Date.now() - seen > 5 * POLL_MS) pages.delete(id)
    // The server restarts whenever a schema is saved.
    server.value = await fetch(`${location.pathname}?state`).then(response => response.ok ? response.json() : server.value, () => server.value)
  }
  setTimeout(poll, POLL_MS)
}
poll()

const chosen = ref<string>()
const milliseconds = (duration?: number): string => duration === undefined ? '…' : `${duration.toFixed(1)} ms`

function describeCall({ remote, way, duration, errors }: DevtoolsState['traces'][number]['upstream'][number]): string {
  return `${remote} ${milliseconds(duration)} by ${way}${errors ? ', with errors' : ''}`
}

const TABS: Record<string, () => VNode | VNode[]> = {
  Operations() {
    const { operations } = server.value
    const operation = operations.find(({ name }) => name === chosen.value) ?? operations[0]
    return h('div', { class: 'split' }, [
      h('ul', operations.map(({ name, type }) => h('li', h('button', { 'aria-current': name === operation?.name, 'onClick': () => chosen.value = name }, [name, h('small', type)])))),
      operation ? h(OperationView, { operation, key: operation.name }) : h('p', 'There are no operations yet. Write one in a .gql file.'),
    ])
  },
  Requests: () => table(['Time', 'Operation', 'Variables', 'Duration', 'Cache', 'Upstream calls', 'Errors'], server.value.traces.map(trace => [
    time(trace.time),
    trace.name ?? `anonymous ${trace.type}`,
    json(trace.variables),
    milliseconds(trace.duration),
    trace.isCacheHit ? 'hit' : '',
    trace.upstream.map(describeCall).join('; '),
    h('span', { class: 'error' }, trace.errors.join(' ')),
  ])),
  Cache: () => [...pages.values()].flatMap(({ page, path, cache }) => [
    h('h2', [`Page ${path}`, h('button', { onClick: () => tell({ type: 'invalidate', page }) }, 'Invalidate all')]),
    table(['Query', 'Variables', 'Data', 'State', ''], cache.map(({ id, name, variables, data, error, isFresh, views }) => [
      name,
      json(variables),
      json(data),
      `${error ?? (isFresh ? 'valid' : 'stale')}, ${views} mounted`,
      h('button', { onClick: () => tell({ type: 'invalidate', page, id }) }, 'Invalidate'),
    ])),
  ]),
  Subscriptions: () => table(['Time', 'Subscription', 'Variables', 'Message'], [...pages.values()].flatMap(({ messages }) => messages).sort((a, b) => b.time - a.time)
    .map(message => [time(message.time), message.name, json(message.variables), message.error ? h('span', { class: 'error' }, message.error) : json(message.data)])),
  Sources: () => table(['Name', 'Kind', ''], server.value.sources.map(({ name, type, detail }) => [name, type, detail])),
}

const tab = ref('Operations')
createApp(() => [
  h('nav', Object.keys(TABS).map(name => h('button', { 'aria-current': name === tab.value, 'onClick': () => tab.value = name }, name))),
  h('main', TABS[tab.value]!()),
]).mount('#app')
