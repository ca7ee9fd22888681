import type { Storage } from 'unstorage'
import type { OwnOperations } from '../../core/operations'

let page: Promise<string> | undefined

// GraphiQL opens the `query` of its URL in a tab.
// The name goes through the hash, since a document can be too long for a request.
const PICKER_STYLE = 'position: fixed; z-index: 9; right: 28px; bottom: 28px; padding: 6px; font: 14px system-ui'
const PICKER = `
<select aria-label="Operations" style="${PICKER_STYLE}"></select>
<script>
  {
    const documents = new Map(DOCUMENTS)
    const picker = document.querySelector('select')
    picker.append(new Option('Open an operation…', ''), ...[...documents.keys()].map(name => new Option(name)))
    picker.onchange = () => {
      history.replaceState(null, '', location.pathname + '#' + picker.value)
      location.reload()
    }
    const query = documents.get(location.hash.slice(1))
    if (query) history.replaceState(null, '', '?' + new URLSearchParams({ query }))
  }
</script>`

async function loadPage(assets: Storage): Promise<string> {
  const bytes = await assets.getItemRaw<Uint8Array<ArrayBuffer>>('page.html.gz')
  const html = new Blob([bytes!]).stream().pipeThrough(new DecompressionStream('gzip'))
  return new Response(html).text()
}

/** GraphiQL as one page that needs no network, with a list of the app's public operations. */
export async function renderGraphiQL(operations: OwnOperations, assets: Storage): Promise<string> {
  page ??= loadPage(assets)
  const documents = operations.records()
    .filter(record => !record.private)
    .map(({ name }) => [name, operations.byName(name)!.text])
  // An operation's text must not be able to end the script.
  const inScript = (value: unknown) => () => JSON.stringify(value).replaceAll('<', '\\u003c')
  return (await page)
    .replace('"GRAPHIQL_OPTIONS"', inScript({ subscriptionsProtocol: 'SSE', defaultQuery: documents[0]?.[1] }))
    .replace('<div id="root"></div>', root => root + PICKER.replace('DOCUMENTS', inScript(documents)))
}
