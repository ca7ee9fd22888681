import { useOnResolve } from '@envelop/on-resolve'
import { getSchemaCoordinate } from '@graphql-tools/utils'
import { GraphQLError } from 'graphql'
import { useErrorCoordinate } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { takeLogs } from '../../../../helpers/console'
import { ROUTES } from '../../../../helpers/gateway'
import { APPS_AND_ROUTES, outcomeOf, startBoth } from '../../../../helpers/plugins'

const documents = `
  query Drafts { posts { draft } }
  query Product { product { name cost } }
  query Page { posts { draft } product { name } }
  query Broken { alias: broken }
  query Stock { product { stock } }
  mutation Wipe { admin { wipe } }
  mutation Restock { restock { name } }`

const coordinateOf = info => `${info.parentType.name}.${info.fieldName}`

function useGuard(coordinate, isAllowed) {
  return useOnResolve(({ root, context, info }) => {
    if (coordinateOf(info) === coordinate && !isAllowed(context.user, root)) throw new GraphQLError('Not allowed')
  })
}
const refusedAt = (...path) => ({ message: 'Not allowed', path })
const isAda = user => user === 'ada'
const ADA = { 'x-user': 'ada' }

describe.each(APPS_AND_ROUTES)('with %s, at the %s route', (app, route) => {
  const setUp = plugins => startBoth({ app, route, documents, plugins })

  describe('a useOnResolve guard', () => {
    const ownersOnly = () => [useGuard('Post.draft', (user, post) => post.ownerId === user)]

    it('admits the owner, by a property of the parent that is not in the schema', async () => {
      const { expectBoth } = await setUp(ownersOnly)
      await expectBoth(async ({ run }) => outcomeOf(await run('Drafts', {}, ADA)), {
        data: { posts: [{ draft: 'Draft 1' }, { draft: null }] },
        errors: [refusedAt('posts', 1, 'draft')],
      })
    })

    it('refuses a guest, by that property', async () => {
      const { expectBoth } = await setUp(() => [
        useGuard('Post.draft', (user, post) => !post.ownerId || post.ownerId === user),
      ])
      await expectBoth(async ({ run }) => outcomeOf(await run('Drafts')), {
        data: { posts: [{ draft: null }, { draft: null }] },
        errors: [refusedAt('posts', 0, 'draft'), refusedAt('posts', 1, 'draft')],
      })
    })

    it('keeps a nested field of a mutation from running', async () => {
      const { expectBoth } = await setUp(() => [useGuard('Admin.wipe', isAda)])
      await expectBoth(async ({ run, calls }) => ({ ...outcomeOf(await run('Wipe')), calls }), {
        data: { admin: { wipe: null } },
        errors: [refusedAt('admin', 'wipe')],
        calls: ['Mutation.admin'],
      })
    })

    it('holds for a field of the shop', async () => {
      const { expectBoth } = await setUp(() => [useGuard('Product.cost', isAda)])
      await expectBoth(async ({ run }) => [await run('Product', {}, ADA), await run('Product')].map(outcomeOf), [
        { data: { product: { name: 'Lamp', cost: 7 } } },
        { data: { product: { name: 'Lamp', cost: null } }, errors: [refusedAt('product', 'cost')] },
      ])
    })

    it('keeps a mutation of the shop from running', async () => {
      const { expectBoth } = await setUp(() => [useGuard('Mutation.restock', isAda)])
      await expectBoth(async ({ run, calls }) => ({ ...outcomeOf(await run('Restock')), calls }), {
        data: { restock: null },
        errors: [refusedAt('restock')],
        calls: [],
      })
    })
  })

  it('useOnResolve and the resolvers run once for each field, however often a query repeats', async () => {
    const { expectBoth } = await setUp(({ seen }) => [useOnResolve(({ info }) => void seen.push(coordinateOf(info)))])
    async function observe({ run, calls, seen }) {
      await run('Page')
      return { resolvers: calls.splice(0).sort(), hooks: seen.splice(0).sort() }
    }
    for (let count = 0; count < 5; count++) {
      await expectBoth(observe, {
        resolvers: ['Post.draft', 'Post.draft', 'Query.posts', 'Query.product'],
        hooks: ['Post.draft', 'Post.draft', 'Product.name', 'Query.posts', 'Query.product'],
      })
    }
  })

  it('useOnResolve can replace results', async () => {
    const shout = ({ result, setResult }) => void (typeof result === 'string' && setResult(result.toUpperCase()))
    const { expectBoth } = await setUp(() => [useOnResolve(() => shout)])
    await expectBoth(async ({ run }) => outcomeOf(await run('Page')), {
      data: { posts: [{ draft: 'DRAFT 1' }, { draft: 'DRAFT 2' }], product: { name: 'LAMP' } },
    })
  })

  it('the hooks of an operation run once each, in order', async () => {
    const hooks = [
      'onRequest', 'onParams', 'onParse', 'onValidate', 'onContextBuilding', 'onExecute', 'onExecutionResult',
      'onResponse',
    ]
    const { expectBoth } = await setUp(({ seen }) => hooks.map(hook => ({ [hook]: () => void seen.push(hook) })))
    async function observe({ run, seen }) {
      await run('Page')
      return seen.splice(0)
    }
    for (let count = 0; count < 2; count++) await expectBoth(observe, hooks)
  })

  it.each([
    ['Product', { product: { name: 'Lamp!', cost: 7 } }],
    ['Page', { posts: [{ draft: 'Draft 1' }, { draft: 'Draft 2' }], product: { name: 'Lamp!' } }],
  ])('a change in place to the data of %s is in the reply', async (name, data) => {
    function onExecuteDone({ result }) {
      result.data.product.name += '!'
    }
    const { expectBoth } = await setUp(() => [{ onExecute: () => ({ onExecuteDone }) }])
    await expectBoth(async ({ run }) => outcomeOf(await run(name)), { data })
  })

  describe('useErrorCoordinate', () => {
    function plugins({ seen }) {
      const onExecuteDone = ({ result }) => void seen.push(...result.errors.map(getSchemaCoordinate))
      return [useErrorCoordinate(), { onExecute: () => ({ onExecuteDone }) }]
    }
    const coordinatesOf = name => async ({ run, seen }) => {
      await run(name)
      return seen
    }

    it('tells plugins which local field failed', async () => {
      const { expectBoth } = await setUp(plugins)
      await expectBoth(coordinatesOf('Broken'), ['Query.broken'])
      expect(takeLogs()).toContain('SECRET')
    })

    it('tells plugins which field of the shop failed', async () => {
      const { expectBoth } = await setUp(plugins)
      await expectBoth(coordinatesOf('Stock'), ['Product.stock'])
    })
  })
})

describe.each(ROUTES)('with an idle plugin, at the %s route', (route) => {
  it('an operation on one remote is forwarded with its own text', async () => {
    const { gateway, textOf, expectBoth } = await startBoth({
      app: 'a remote',
      route,
      documents: 'query Product { item: product { ... on Product { label: name } } }',
      plugins: () => [{ onExecute() {} }],
    })
    await expectBoth(async ({ run }) => outcomeOf(await run('Product')), { data: { item: { label: 'Lamp' } } })
    const texts = gateway.remote.requests.map(({ query }) => query.replace(' # ad hoc', ''))
    expect(texts).toEqual([textOf('Product')])
  })
})
