import { createHash } from 'node:crypto'
import { EnvelopArmorPlugin } from '@escape.tech/graphql-armor'
import { usePersistedOperations } from '@graphql-yoga/plugin-persisted-operations'
import { GraphQLError, parse } from 'graphql'
import { describe, expect, it } from 'vitest'
import { codeOf } from '../../../../helpers/gateway'
import { APPS, APPS_AND_ROUTES, outcomeOf, refusalOf, startBoth } from '../../../../helpers/plugins'

const STORED = {
  greeting: 'query ($name: String) { hello(name: $name) }',
  product: '{ product { name } }',
  deep: '{ posts { next { next { next { id } } } } }',
  introspection: '{ __schema { queryType { name } } }',
}
const FORMS = { strings: text => text, ASTs: text => parse(text) }
const IDS = {
  'extensions.persistedQuery': {
    options: {},
    paramsFor: id => ({ extensions: { persistedQuery: { version: 1, sha256Hash: id } } }),
  },
  'documentId': {
    options: { extractPersistedOperationId: params => params.documentId ?? null },
    paramsFor: documentId => ({ documentId }),
  },
}

describe.each(APPS)('usePersistedOperations with %s', (app) => {
  describe.each(Object.keys(IDS))('and ids in %s', (place) => {
    const { options, paramsFor } = IDS[place]
    const useStore = (form = 'strings') => usePersistedOperations({
      ...options,
      getPersistedOperation: id => STORED[id] ? FORMS[form](STORED[id]) : null,
    })
    const setUp = (plugins, server) => startBoth({
      app,
      documents: 'query Own { hello product { name } }',
      plugins,
      server,
    })
    const sendId = ({ post, url }, id, variables) => post(url, { ...paramsFor(id), variables })

    describe.each(Object.keys(FORMS))('of stored %s', (form) => {
      const plugins = () => [useStore(form)]

      it('runs the document of each id', async () => {
        const { expectBoth } = await setUp(plugins)
        for (const [id, variables, data] of [
          ['greeting', { name: 'a' }, { hello: 'Hello, a' }],
          ['product', {}, { product: { name: 'Lamp' } }],
          ['greeting', { name: 'b' }, { hello: 'Hello, b' }],
        ]) {
          await expectBoth(async side => outcomeOf(await sendId(side, id, variables)), { data })
        }
      })

      it('is held to the gateway\'s depth limit', async () => {
        const { gateway } = await setUp(plugins, { limits: { depth: 3 } })
        const reply = await sendId(gateway, 'deep')
        expect([codeOf(reply), gateway.calls]).toEqual(['LIMIT_EXCEEDED', []])
        expect(reply.body.errors[0].message).toContain('limits.depth')
      })

      it('is refused introspection where that is off', async () => {
        const { gateway } = await setUp(plugins, { introspection: false })
        const reply = await sendId(gateway, 'introspection')
        expect([codeOf(reply), reply.body.data]).toEqual(['INTROSPECTION_DISABLED', undefined])
      })

      it('is given introspection where that is on', async () => {
        const { expectBoth } = await setUp(plugins, { introspection: true })
        await expectBoth(async side => outcomeOf(await sendId(side, 'introspection')), {
          data: { __schema: { queryType: { name: 'Query' } } },
        })
      })
    })

    it('refuses an unknown id', async () => {
      const { expectBoth } = await setUp(() => [useStore()])
      await expectBoth(async side => outcomeOf(await sendId(side, 'unknown')), {
        errors: [{ message: 'PersistedQueryNotFound' }],
      })
    })

    it('refuses an arbitrary document, even under the name of an operation of the app', async () => {
      const { expectBoth } = await setUp(() => [useStore()])
      for (const params of [{ query: '{ hello }' }, { query: 'query Own { posts { id } }', operationName: 'Own' }]) {
        await expectBoth(async ({ post, url, calls }) => ({ ...outcomeOf(await post(url, params)), calls }), {
          errors: [{ message: 'PersistedQueryOnly' }],
          calls: [],
        })
      }
    })

    describe.each(['named', 'inProcess', 'documentId'])('an operation of the app, by %s,', (way) => {
      function runOwn({ gateway, textOf }) {
        if (way !== 'documentId') return gateway.routes[way]('Own')
        const hash = createHash('sha256').update(textOf('Own')).digest('hex')
        return gateway.post(gateway.url, { documentId: `sha256:${hash}` })
      }

      it('still runs', async () => {
        const reply = await runOwn(await setUp(() => [useStore()]))
        expect(outcomeOf(reply)).toEqual({ data: { hello: 'Hello, world', product: { name: 'Lamp' } } })
      })

      it.each(['before', 'after'])('is still refused by the `onParams` of a plugin %s the store', async (order) => {
        const refuse = {
          onParams() {
            throw new GraphQLError('Sign in', { extensions: { http: { status: 401 } } })
          },
        }
        const both = await setUp(() => order === 'before' ? [refuse, useStore()] : [useStore(), refuse])
        const refusal = { status: 401, messages: ['Sign in'] }
        expect(refusalOf(await sendId(both.yoga, 'product')), 'Yoga alone').toEqual(refusal)
        expect([refusalOf(await runOwn(both)), both.gateway.calls]).toEqual([refusal, []])
      })
    })
  })
})

describe.each(APPS_AND_ROUTES)('GraphQL Armor with %s, at the %s route', (app, route) => {
  const setUp = () => startBoth({
    app,
    route,
    documents: `
      query Small { posts { id } item: product { name } }
      query Deep { posts { next { next { id } } } }
      query Aliased { a: product { b: name c: name } }
      query Long { product { ${'name '.repeat(30)}} }`,
    plugins: () => [EnvelopArmorPlugin({ maxDepth: { n: 3 }, maxAliases: { n: 2 }, maxTokens: { n: 30 } })],
  })

  it('admits an operation within its limits', async () => {
    const { expectBoth } = await setUp()
    await expectBoth(async ({ run }) => outcomeOf(await run('Small')), {
      data: { posts: [{ id: '1' }, { id: '2' }], item: { name: 'Lamp' } },
    })
  })

  it.each([
    ['Deep', 'Syntax Error: Query depth limit of 3 exceeded, found 4.'],
    ['Aliased', 'Syntax Error: Aliases limit of 2 exceeded, found 3.'],
    ['Long', 'Syntax Error: Token limit of 30 exceeded.'],
  ])('refuses %s each time', async (name, message) => {
    const { expectBoth } = await setUp()
    const observe = async ({ run, calls }) => ({ ...outcomeOf(await run(name)), calls })
    for (let count = 0; count < 2; count++) await expectBoth(observe, { errors: [{ message }], calls: [] })
  })
})
