import { useResponseCache } from '@graphql-yoga/plugin-response-cache'
import { describe, it } from 'vitest'
import { APPS, APPS_AND_ROUTES, outcomeOf, startBoth } from '../../../../helpers/plugins'

const documents = `
  query Hello($name: String) { hello(name: $name) }
  query Me { me }
  query Posts { posts { title } }
  query Product { product { name } }
  query Closed { closed }
  mutation Rename { rename { title } }
  mutation Restock { restock { name } }`

const blog = () => ({
  typeDefs: 'type Query { me: String } type Mutation { rename: Post }',
  resolvers: {
    Query: { me: (_, __, { user }) => user },
    Mutation: { rename: () => ({ id: '1', title: 'First' }) },
  },
})
const plugins = () => [useResponseCache({ session: request => request.headers.get('x-user') })]

/** Runs each `[name, variables, headers]` in turn. */
const inTurn = (...requests) => async ({ run, calls }) => {
  const data = []
  for (const request of requests) data.push(outcomeOf(await run(...request)).data)
  return { data, calls }
}
const POSTS = { posts: [{ title: 'One' }, { title: 'Two' }] }
const PRODUCT = { product: { name: 'Lamp' } }

describe.each(APPS_AND_ROUTES)('useResponseCache with %s, at the %s route', (app, route) => {
  const setUp = () => startBoth({ app, route, documents, blog, plugins })

  it('answers a repeated query with no resolver', async () => {
    const { expectBoth } = await setUp()
    await expectBoth(inTurn(['Posts'], ['Product'], ['Posts'], ['Product']), {
      data: [POSTS, PRODUCT, POSTS, PRODUCT],
      calls: ['Query.posts', 'Query.product'],
    })
  })

  it('keeps an answer for each set of variables', async () => {
    const { expectBoth } = await setUp()
    await expectBoth(inTurn(...['a', 'b', 'a'].map(name => ['Hello', { name }])), {
      data: [{ hello: 'Hello, a' }, { hello: 'Hello, b' }, { hello: 'Hello, a' }],
      calls: ['Query.hello', 'Query.hello'],
    })
  })

  it('keeps an answer for each session', async () => {
    const { expectBoth } = await setUp()
    await expectBoth(inTurn(...['ada', 'bob', 'ada'].map(user => ['Me', {}, { 'x-user': user }]), ['Me']), {
      data: [{ me: 'ada' }, { me: 'bob' }, { me: 'ada' }, { me: null }],
      calls: ['Query.me', 'Query.me', 'Query.me'],
    })
  })

  it('keeps no answer that has an error', async () => {
    const { expectBoth } = await setUp()
    await expectBoth(inTurn(['Closed'], ['Closed']), {
      data: [{ closed: null }, { closed: null }],
      calls: ['Query.closed', 'Query.closed'],
    })
  })

  it.each([
    ['Rename', { rename: { title: 'First' } }, ['Mutation.rename', 'Query.posts']],
    ['Restock', { restock: { name: 'Lamp' } }, ['Mutation.restock', 'Query.product']],
  ])('drops only the answers that hold what %s returns', async (mutation, result, laterCalls) => {
    const { expectBoth } = await setUp()
    await expectBoth(inTurn(['Posts'], ['Product'], [mutation], ['Posts'], ['Product']), {
      data: [POSTS, PRODUCT, result, POSTS, PRODUCT],
      calls: ['Query.posts', 'Query.product', ...laterCalls],
    })
  })
})

describe.each(APPS)('useResponseCache with %s, ad hoc', (app) => {
  it('answers a known ETag with 304', async () => {
    const { expectBoth } = await startBoth({ app, documents, blog, plugins })
    await expectBoth(async ({ run }) => {
      const etag = (await run('Product')).headers.get('etag')
      const { status, text } = await run('Product', {}, { 'if-none-match': etag })
      return { etag: typeof etag, status, text }
    }, { etag: 'string', status: 304, text: '' })
  })
})
