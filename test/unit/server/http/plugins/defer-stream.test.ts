import { useDeferStream } from '@graphql-yoga/plugin-defer-stream'
import { describe, expect, it } from 'vitest'
import { takeLogs } from '../../../../helpers/console'
import { APPS, APPS_AND_ROUTES, createGate, outcomeOf, startBoth } from '../../../../helpers/plugins'
import { readEvents } from '../../../../helpers/servers'

const DIRECTIVES = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean! = true, label: String, initialCount: Int = 0) on FIELD`
const plugins = () => [useDeferStream()]

/** `late`, `lateFailure` and all but the first of `numbers` wait for the side's gate. */
const blogWith = directives => (side) => {
  const { opened } = side.gate = createGate()
  return {
    typeDefs: `${directives} type Query { late: String, lateFailure: String, numbers: [Int] }`,
    resolvers: {
      Query: {
        late: () => opened.then(() => 'At last'),
        lateFailure: () => opened.then(() => Promise.reject(new Error('SECRET'))),
        async* numbers() {
          yield 1
          await opened
          yield* [2, 3]
        },
      },
    },
  }
}

async function* readMultipart(response) {
  let buffer = ''
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    const parts = (buffer + chunk).split('\r\n---')
    buffer = parts.pop()
    yield* parts.filter(part => part.includes('{')).map(part => JSON.parse(part.slice(part.indexOf('{'))))
  }
}

async function* readResults(response) {
  const type = response.headers.get('content-type')
  if (type.startsWith('multipart/mixed')) return yield* readMultipart(response)
  if (!type.startsWith('text/event-stream')) return yield await response.json()
  for await (const { event, data } of readEvents(response)) {
    if (event === 'next') yield data
  }
}

/** Opens the gate only once the first part is here, so a server that holds it back never answers. */
async function askInParts({ url, gate }, query, accept) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept },
    body: JSON.stringify({ query }),
    signal: AbortSignal.timeout(5000),
  })
  const parts = []
  for await (const part of readResults(response)) {
    parts.push(part)
    gate.open()
  }
  return {
    type: response.headers.get('content-type').split(';')[0],
    first: parts[0],
    // How increments are grouped into parts depends on timing.
    increments: parts.flatMap(part => part.incremental ?? []),
    hasNext: parts.at(-1).hasNext,
  }
}

describe.each(APPS)('useDeferStream with %s, ad hoc', (app) => {
  describe.each(['multipart/mixed', 'text/event-stream'])('as %s', (type) => {
    const setUp = shop => startBoth({ app, documents: '', plugins, blog: blogWith(''), shop })

    it('sends a deferred fragment after the rest', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(side => askInParts(side, '{ product { name } ... @defer(label: "rest") { late } }', type), {
        type,
        first: { data: { product: { name: 'Lamp' } }, hasNext: true },
        increments: [{ data: { late: 'At last' }, path: [], label: 'rest' }],
        hasNext: false,
      })
    })

    it('sends a fragment that is deferred in a list for each item', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(side => askInParts(side, '{ posts { id ... @defer { draft } } }', type), {
        type,
        first: { data: { posts: [{ id: '1' }, { id: '2' }] }, hasNext: true },
        increments: [
          { data: { draft: 'Draft 1' }, path: ['posts', 0] },
          { data: { draft: 'Draft 2' }, path: ['posts', 1] },
        ],
        hasNext: false,
      })
    })

    it('streams the items of an async generator', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(side => askInParts(side, '{ numbers @stream(initialCount: 1) }', type), {
        type,
        first: { data: { numbers: [1] }, hasNext: true },
        increments: [{ items: [2], path: ['numbers', 1] }, { items: [3], path: ['numbers', 2] }],
        hasNext: false,
      })
    })

    it('masks an unexpected error in a deferred part', async () => {
      const { gateway } = await setUp()
      const reply = await askInParts(gateway, '{ hello ... @defer { lateFailure } }', type)
      expect(reply.increments).toMatchObject([
        { data: { lateFailure: null }, errors: [{ message: 'Unexpected error.', path: ['lateFailure'] }] },
      ])
      expect(JSON.stringify(reply)).not.toContain('SECRET')
      expect(takeLogs()).toContain('SECRET')
    })

    it.each([
      ['declares', DIRECTIVES],
      ['does not declare', undefined],
    ])('gives a deferred field of a shop that %s @defer, in any part', async (_, typeDefs) => {
      const { expectBoth } = await setUp(() => ({ typeDefs }))
      await expectBoth(async (side) => {
        const { first, increments } = await askInParts(side, '{ product { name ... @defer { cost } } }', type)
        const products = [first.data?.product, ...increments.map(increment => increment.data)]
        return { fields: products.flatMap(product => Object.entries(product ?? {})), errors: first.errors }
      }, { fields: [['name', 'Lamp'], ['cost', 7]] })
    })
  })
})

describe.each(APPS_AND_ROUTES)('useDeferStream with %s, at the %s route, for a caller of JSON alone', (app, route) => {
  const documents = `
    query Deferred { hello ... @defer { late } }
    query Streamed { numbers @stream(initialCount: 1) }
    query Product { product { name ... @defer { cost } } }`

  it.each([
    ['Deferred', { hello: 'Hello, world', late: 'At last' }],
    ['Streamed', { numbers: [1, 2, 3] }],
    ['Product', { product: { name: 'Lamp', cost: 7 } }],
  ])('gives the whole of %s at once', async (name, data) => {
    const shop = () => ({ typeDefs: DIRECTIVES })
    const { gateway } = await startBoth({ app, route, documents, plugins, blog: blogWith(DIRECTIVES), shop })
    gateway.gate.open()
    const reply = await gateway.run(name, {}, { accept: 'application/json' })
    expect(reply.status).toBe(200)
    expect(outcomeOf(reply)).toEqual({ data })
    expect(reply.body).not.toHaveProperty('hasNext')
  })
})
