import type { Storage } from 'unstorage'
import type { Engine } from '../engine/engine'

const MAX_TABS = 30

let page: Promise<string> | undefined

/** GraphiQL as one page that needs no network, with a tab for each of the app's first operations. */
export async function renderGraphiQL({ operations }: Engine, assets: Storage): Promise<string> {
  page ??= assets.getItemRaw<Uint8Array<ArrayBuffer>>('page.html.gz').then(bytes => new Response(new Blob([bytes!]).stream().pipeThrough(new DecompressionStream('gzip'))).text())
  const open = operations.records.filter(record => !record.private).slice(0, MAX_TABS)
  const options = { subscriptionsProtocol: 'SSE', defaultTabs: open.length ? open.map(({ name }) => ({ query: operations.byName(name)!.text })) : undefined }
  // An operation's text must not be able to end the script.
  return (await page).replace('"GRAPHIQL_OPTIONS"', () => JSON.stringify(options).replaceAll('<', '\\u003c'))
}
