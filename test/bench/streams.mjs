import assert from 'node:assert/strict'
import { Agent, get } from 'node:http'
import { ask, judge, sleep } from './harness.mjs'
import { heapOf } from './lifetime.mjs'

const [STREAMS, EVENTS] = [5000, 20]

/** Opens the streams, sends events to all of them, checks each one's order, and closes them. */
async function cycle(server, count, measure = () => {}) {
  const agent = new Agent()
  const streams = []
  for (let opened = 0; opened < count; opened += 250) {
    streams.push(...await Promise.all(Array.from({ length: 250 }, () => new Promise((resolve, reject) => {
      get(`${server.url}/api/graphql/op/Ticks`, { agent }, (response) => {
        const stream = { text: '' }
        response.on('data', chunk => stream.text += chunk).on('error', () => {})
        resolve(stream)
      }).on('error', reject)
    }))))
  }

  const began = performance.now()
  for (let tick = 0; tick < EVENTS; tick++) await ask(server.url, { path: '/api/publish?tick=@@' }, tick)
  while (!streams.every(({ text }) => text.includes(`"tick":${EVENTS - 1}}`))) await sleep(20)
  const seconds = (performance.now() - began) / 1000
  for (const { text } of streams) assert.deepEqual(Array.from(text.matchAll(/"tick":(\d+)/g), ([, tick]) => Number(tick)), Array.from({ length: EVENTS }, (_, tick) => tick))

  const measured = await measure()
  agent.destroy()
  await sleep(3000)
  return { seconds, ...measured }
}

export async function manyStreams(server) {
  await cycle(server, 500)
  const read = async () => ({ heap: await heapOf(server), resident: server.memory() })
  const before = await read()
  const during = await cycle(server, STREAMS, read)
  const after = await heapOf(server)

  const perStream = key => (during[key] - before[key]) * 1024 * 1.024 / STREAMS
  console.log(`${STREAMS} streams: ${Math.round(STREAMS * EVENTS / during.seconds)} events a second, all in order; each holds ${perStream('heap').toFixed(1)} kB of heap and ${perStream('resident').toFixed(1)} kB resident; heap ${before.heap.toFixed(1)} MB before and ${after.toFixed(1)} MB after`)
  judge('Memory for each of 5,000 streams', Math.max(perStream('heap'), perStream('resident')), 'at most', 100, ' kB')
  judge('Heap after the streams / before', after / before.heap, 'at most', 1.05)
}
