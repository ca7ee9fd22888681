import assert from 'node:assert/strict'
import { Agent, request } from 'node:http'
import { ask, judge, median, start } from './harness.mjs'

export async function coldStart(entryOf) {
  const times = { alone: [], github: [] }
  const entries = Object.fromEntries(Object.keys(times).map(name => [name, entryOf(name)]))
  for (let round = 0; round < 9; round++) {
    for (const name of Object.keys(times)) {
      const began = performance.now()
      const server = await start(entries[name])
      assert.equal(await ask(server.url, { path: '/api/graphql/op/Hello?variables={"n":@@}' }, 1), '{"data":{"hello":"Hello, 1!"}}')
      times[name].push(performance.now() - began)
      await server.stop()
    }
  }
  const [alone, github] = Object.values(times).map(median)
  console.log(`Cold start to the first local answer: ${Math.round(alone)} ms, and ${Math.round(github)} ms with GitHub's schema as a remote`)
  judge('Cold start with GitHub\'s schema / without', github / alone, 'at most', 1.2)
}

export const heapOf = async server => JSON.parse(await ask(server.url, { path: '/api/heap' })).heapUsed / 2 ** 20

export async function distinctDocuments(server) {
  const agent = new Agent({ keepAlive: true })
  const send = n => new Promise((resolve, reject) => {
    request(`${server.url}/api/graphql`, { method: 'POST', agent, headers: { 'content-type': 'application/json' } }, (response) => {
      response.resume().on('end', response.statusCode === 200 ? resolve : () => reject(new Error(`Status ${response.statusCode}`)))
    }).on('error', reject).end(JSON.stringify({ query: `query Q${n}($n: Int!) { a${n}: hello(n: $n) }`, variables: { n } }))
  })

  const heaps = []
  let sent = 0
  for (let mark = 40_000; mark <= 200_000; mark += 40_000) {
    await Promise.all(Array.from({ length: 16 }, async () => {
      while (sent < mark) await send(sent++)
    }))
    heaps.push(await heapOf(server))
  }
  agent.destroy()
  console.log(`Heap after each 40,000 distinct documents: ${heaps.map(heap => heap.toFixed(1)).join(', ')} MB`)
  judge('Heap after 200,000 distinct documents / after 40,000', heaps.at(-1) / heaps[0], 'at most', 1.05)
}
