import { createClient } from 'graphql-sse'
import { defineComponent, h, onUnmounted, ref, shallowRef } from 'vue'
import type { DevtoolsState } from '../server/http/dev/route'
import { redact } from '../shared/redact'
import { table } from './parts'

type Operation = DevtoolsState['operations'][number]

/** An operation's file, document and plan, and a way to run it as the visitor of this browser. */
const FETCH_COLUMNS = ['Field', 'Fetched by', 'Calls, or the reason']

export const OperationView = defineComponent((props: { operation: Operation }) => {
  const variables = ref('{}')
  const output = ref<string[]>([])
  const stop = shallowRef<() => void>()
  const show = (value: unknown): unknown => output.value = [JSON.stringify(redact(value), null, 2), ...output.value.slice(0, 19)]
  const halt = (): void => stop.value = void stop.value?.()
  onUnmounted(halt)

  async function run(): Promise<void> {
    const { name, type } = props.operation
    const url = location.pathname.replace(/devtools$/, `op/${name}`)
    output.value = []
    try {
      const params = { query: '', variables: JSON.parse(variables.value || '{}') }
      if (type !== 'subscription') return void show(await (await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(params) })).json())
      const fail = (error: unknown): unknown => [show(String(error)), halt()]
      stop.value = createClient({ url, retryAttempts: 0 }).subscribe(params, { next: show, error: fail, complete: halt })
    }
    catch (error) {
      show(String(error))
    }
  }

  return () => {
    const { name, type, file, plan, fetches, document, private: isPrivate } = props.operation
    return h('section', [
      h('h2', name),
      h('p', `${file} · ${plan}`),
      fetches.length
        ? table(FETCH_COLUMNS, fetches.map(({ field, way, detail }) => [field, way, detail]))
        : [],
      h('pre', document),
      ...isPrivate
        ? [h('p', 'This operation is private, so only server code can run it.')]
        : [
            h('textarea', { 'aria-label': 'Variables', 'value': variables.value, 'onInput': (event: Event) => variables.value = (event.target as HTMLTextAreaElement).value }),
            h('button', { class: 'run', onClick: stop.value ? halt : run }, stop.value ? 'Stop' : type === 'subscription' ? 'Start' : 'Run'),
          ],
      h('output', output.value.map(text => h('pre', text))),
    ])
  }
}, { props: ['operation'] })
