import { getCurrentInstance, onServerPrefetch } from 'vue'
import { saveResult, saveShaped } from '../framework/payload'
import type { QuerySetup } from './query-state'

/** Runs a query during SSR, and puts its result into the page. Gives the wait for that. */
export function startOnServer({ session, call, options, state, shapedId }: QuerySetup): Promise<void> | undefined {
  const { nuxtApp, store, slots } = session
  const { server = true, immediate = true, serialize = true } = options
  const { query } = state

  function save(): void {
    if (!serialize || query.status.value === 'idle') return
    const { key } = call.value
    const { data, types } = store.entry(key)
    saveResult(nuxtApp, key, { data, types, error: query.error.value })
    if (shapedId) saveShaped(nuxtApp, shapedId, query.data.value)

    if (!data) return
    if (options.getCachedData && !query.error.value) slots.set(key, query.data.value)
    else if (!slots.values.has(key)) slots.set(key, data)
  }

  const { refresh } = query
  query.refresh = execute => refresh(execute).then(save)
  query.execute = query.refresh
  if (!server || !immediate) return

  const first = state.run({ cause: 'initial' }).then(save)
  if (getCurrentInstance()) onServerPrefetch(() => first)
  else nuxtApp.hook('app:created', () => first)
  return first
}
