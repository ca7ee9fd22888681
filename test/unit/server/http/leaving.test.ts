import { createSchema, useExecutionCancellation } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { codeOf, startGateway } from '../../../helpers/gateway'
import { sleep } from '../../../helpers/servers'

/** Sends a request, and gives the way to leave it. */
function begin(url, body, accept = 'application/json') {
  const controller = new AbortController()
  const headers = { accept, 'content-type': 'application/json' }
  fetch(url, { method: 'POST', headers, body: JSON.stringify(body), signal: controller.signal }).catch(() => {})
  return () => controller.abort()
}

describe('a list that never ends', () => {
  async function setUp(wait) {
    const state = { status: 'new' }
    async function* ticks() {
      state.status = 'open'
      try {
        for (;;) yield await wait()
      }
      finally {
        state.status = 'closed'
      }
    }
    const local = createSchema({
      typeDefs: 'directive @stream(if: Boolean! = true, initialCount: Int = 0) on FIELD type Query { ticks: [Int] }',
      resolvers: { Query: { ticks } },
    })
    return { state, ...await startGateway({ sources: { local } }) }
  }

  const TYPES = ['application/json', 'multipart/mixed', 'text/event-stream']
  it.each(TYPES)('is closed when a client of %s leaves', async (accept) => {
    const { state, url } = await setUp(() => sleep(2))
    const leave = begin(url, { query: '{ ticks @stream }' }, accept)
    await expect.poll(() => state.status).toBe('open')
    leave()
    await expect.poll(() => state.status).toBe('closed')
  })

  it('is refused where it is sent whole', async () => {
    const { state, ask } = await setUp(() => 1)
    expect([codeOf(await ask('{ ticks }')), state.status]).toEqual(['LIMIT_EXCEEDED', 'closed'])
  })
})

it('invalidates for a mutation that writes after its caller has left', async () => {
  let count = 0
  const add = vi.fn((_, __, ___, { signal }) => new Promise((resolve) => {
    signal.addEventListener('abort', () => sleep(20).then(() => resolve({ count: ++count })))
  }))
  const { url, named } = await startGateway({
    sources: {
      local: createSchema({
        typeDefs: 'type Counter { count: Int } type Query { counter: Counter } type Mutation { add: Counter }',
        resolvers: { Query: { counter: () => ({ count }) }, Mutation: { add } },
      }),
    },
    documents: 'query Count { counter { count } } mutation Add { add { count } }',
    config: { plugins: [useExecutionCancellation()], responseCache: { session: () => null, ttl: 60_000 } },
  })
  const readCount = async () => (await named('Count')).body.data.counter.count
  expect(await readCount()).toBe(0)

  const leave = begin(`${url}/op/Add`, {})
  await vi.waitUntil(() => add.mock.calls.length)
  leave()
  await expect.poll(readCount).toBe(1)
})
