// A plugin that changes nothing costs an operation none of its shortcuts.
import { useGenericAuth } from '@envelop/generic-auth'
import { parse } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { startGateway } from '../../../../helpers/gateway'
import { serveRemote } from '../../../../helpers/servers'

const isCompiled = () => new Error('here').stack.includes('compiledSelection')

async function setUp(plugin, config) {
  const me = vi.fn(() => ({ isCompiled }))
  const local = createSchema({
    typeDefs: 'type Me { isCompiled: Boolean } type Query { me(id: Int): Me }',
    resolvers: { Query: { me } },
  })
  const far = await serveRemote(createSchema({ typeDefs: 'type Query { far: Int }' }))
  const documents = 'query Me($id: Int) { me(id: $id) { ...F } } fragment F on Me { isCompiled }'
  const gateway = await startGateway({ sources: { local, far }, documents, config: { plugins: [plugin], ...config } })
  return { me, far, ...gateway }
}

describe.each([
  ['an idle plugin', () => ({ onExecute() {} })],
  ['a plugin that needs a request', () => ({ onRequest() {} })],
  ['generic-auth', () => useGenericAuth({ mode: 'protect-granular', resolveUserFn: () => null })],
])('under %s', (_, createPlugin) => {
  it('a query is compiled once it repeats', async () => {
    const { named } = await setUp(createPlugin())
    await named('Me')
    expect((await named('Me')).body).toEqual({ data: { me: { isCompiled: true } } })
  })

  it('the response cache answers', async () => {
    const { named, me } = await setUp(createPlugin(), { responseCache: { session: () => null, ttl: 60_000 } })
    expect((await named('Me')).body).toEqual((await named('Me')).body)
    expect(me).toHaveBeenCalledOnce()
  })

  it('a remote gets the caller\'s own text', async () => {
    const { ask, far } = await setUp(createPlugin())
    await ask('{far} # as written')
    expect(far.requests.map(({ query }) => query)).toEqual(['{far} # as written'])
  })
})

it('builds a request only once something reads it', async () => {
  const seen = []
  function onExecute({ args: { contextValue } }) {
    const isLazy = !!Object.getOwnPropertyDescriptor(contextValue, 'request').get
    seen.push(isLazy, contextValue.request.headers.get('x-user'))
  }
  await (await setUp({ onExecute })).named('Me', {}, { 'x-user': 'ada' })
  expect(seen).toEqual([true, 'ada'])
})

it('does not cache what a plugin has changed for one caller', async () => {
  function onExecute({ args }) {
    if (args.contextValue.request.headers.has('x-guest')) args.document = parse('query Me { me { __typename } }')
  }
  const responseCache = { session: () => null, ttl: 60_000 }
  const { named } = await setUp({ onExecute }, { responseCache })
  await named('Me')
  expect((await named('Me', {}, { 'x-guest': '1' })).body).toEqual({ data: { me: { __typename: 'Me' } } })
})
