import { delegateToSchema } from '@graphql-tools/delegate'
import { MapperKind, mapSchema } from '@graphql-tools/utils'
import { RenameRootFields } from '@graphql-tools/wrap'
import { defaultFieldResolver, GraphQLError } from 'graphql'
import { describe, expect, it } from 'vitest'
import { takeLogs } from '../../helpers/console'
import { describeDatabases, serveTables, useBlog } from '../../helpers/drizzle'

function withoutSpam(call, next) {
  call.args = { ...call.args, where: { AND: [call.args.where ?? {}, { isSpam: { eq: 0 } }] } }
  return next()
}
const unlessBobs = ({ parent }, next) => parent.ownerId === 'bob' ? null : next()
const FORBIDDEN = expect.stringMatching(/^FORBIDDEN: You may not filter, order or aggregate by "docs.price"/)
const USES_OF_PRICE = [
  '{ docsAggregate { max { price } } }',
  '{ docs(where: { price: { gt: 500 } }) { id } }',
  '{ docs(orderBy: { price: desc }) { id } }',
  '{ comments(where: { doc: { price: { gt: 500 } } }) { id } }',
  'mutation { updateDocs(set: { title: "x" }, where: { price: { gt: 500 } }) { id } }',
]

describeDatabases(['PostgreSQL', 'better-sqlite3', 'D1'], (database) => {
  const tables = useBlog(database)

  describe.each([['by plans', []], ['through plugins', [{}]]])('middleware, %s', (_, plugins) => {
    const serve = (module, config) => serveTables(database, { tables }, { modules: { guards: module }, config: { plugins, ...config } })

    it('changes the arguments of a relation, in one more statement for all parents', async () => {
      const { query } = await serve({ middleware: { 'Docs.comments': withoutSpam } })
      // A query is compiled after two runs.
      for (let run = 0; run < 4; run++) {
        database.statements.length = 0
        expect(await query('{ docs { comments { id doc { id } } } }')).toEqual({
          docs: [{ comments: [{ id: 1, doc: { id: 1 } }] }, { comments: [{ id: 3, doc: { id: 2 } }] }],
        })
        expect(database.statements).toHaveLength(2)
      }
      expect(await query('mutation { updateDocs(set: { price: 1 }, where: { id: { eq: 1 } }) { comments { id } } }'))
        .toEqual({ updateDocs: [{ comments: [{ id: 1 }] }] })
    })

    it('changes them in place, and differently for each parent', async () => {
      function byParent({ args, parent }, next) {
        args.where.isSpam = { eq: parent.id === 1 ? 1 : 0 }
        args.limit = Math.min(args.limit, 5)
        return next()
      }
      const { query } = await serve({ middleware: { 'Docs.comments': byParent } })
      expect(await query('{ docs { comments(where: { id: { gt: 0 } }, limit: 5000) { id } } }'))
        .toEqual({ docs: [{ comments: [{ id: 2 }] }, { comments: [{ id: 3 }] }] })
    })

    it('costs no statement when it is for every field, and may still change arguments', async () => {
      const { query } = await serve({ middleware: { '*': (call, next) => call.args.limit === 2 ? withoutSpam(call, next) : next() } })
      expect([await query('{ docsSingle { comments { id } } }'), database.statements.length])
        .toEqual([{ docsSingle: { comments: [{ id: 1 }, { id: 2 }] } }, 1])
      expect(await query('{ docsSingle { comments(limit: 2) { id } } }')).toEqual({ docsSingle: { comments: [{ id: 1 }] } })
    })

    it('has a say in filters through that relation', async () => {
      const { query } = await serve({ middleware: { 'Docs.comments': withoutSpam } })
      const withComment = body => query(`{ docsCount(where: { comments: { some: { body: { eq: "${body}" } } } }) }`)
      expect([await withComment('Good'), await withComment('Buy now')]).toEqual([{ docsCount: 1 }, { docsCount: 0 }])
    })

    it('reads columns of the parent that were not selected, wherever the row comes from', async () => {
      const { query } = await serve({
        typeDefs: 'extend type Docs { tax: Int }',
        resolvers: { Docs: { tax: { selectionSet: '{ price }', resolve: ({ price }) => price / 10 } } },
        middleware: { 'Docs.title': unlessBobs, 'Docs.tax': unlessBobs },
      })
      for (let run = 0; run < 4; run++) {
        expect(await query('{ docs { title } taxes: docs { tax } comments(offset: 1) { doc { ownerId: title } } }')).toEqual({
          docs: [{ title: 'Mine' }, { title: null }],
          taxes: [{ tax: 1 }, { tax: null }],
          comments: [{ doc: { ownerId: 'Mine' } }, { doc: { ownerId: null } }],
        })
      }
      expect(await query('mutation { deleteFromDocs(where: { id: { eq: 2 } }) { title } }')).toEqual({ deleteFromDocs: [{ title: null }] })
    })

    it('reads columns of a result that were not selected', async () => {
      const dropSpam = async (_, next) => (await next()).filter(comment => !comment.isSpam)
      const { query } = await serve({ middleware: { 'Query.comments': dropSpam, 'Docs.comments': dropSpam } })
      expect(await query('{ comments { id } docs(limit: 1) { comments { id } } }'))
        .toEqual({ comments: [{ id: 1 }, { id: 3 }], docs: [{ comments: [{ id: 1 }] }] })
    })

    it('fails when it reads a relation of the parent', async () => {
      const { query } = await serve({ middleware: { 'Comments.body': ({ parent }, next) => parent.doc?.ownerId === 'bob' ? null : next() } })
      expect(await query('{ comments(offset: 2) { body } }')).toMatch(/^INTERNAL_SERVER_ERROR/)
      expect(takeLogs()).toContain('Middleware on "Comments.body" read "doc", which its parent does not hold')
    })

    it.each([
      ['looks at the row', unlessBobs],
      ['answers by itself', () => null],
      ['changes the value', async (_, next) => Math.round(await next() / 1000)],
      ['looks at the value', (_, next) => next().then(price => price > 500 ? null : price)],
      ['asks for its type', (_, next) => next().then(price => typeof price === 'number' ? 0 : price)],
      ['compares the value', async (_, next) => {
        const price = await next()
        return price === 900 ? null : price
      }],
      ['compares the value in a callback', (_, next) => next().then(price => typeof price === 'number' && price > 500 ? null : price)],
      ['compares the value, and then forwards it', async (_, next) => {
        const result = next()
        return await result === 900 ? null : result
      }],
      ['hides its failure', ({ parent }, next) => Promise.resolve().then(() => parent.ownerId).catch(() => {}).then(next)],
    ])('keeps its column from filters, orders and totals when it %s', async (_, guard) => {
      const { query } = await serve({ middleware: { 'Docs.price': guard } })
      for (const use of USES_OF_PRICE) expect(await query(use), use).toEqual(FORBIDDEN)
    })

    it('lets those filter whom it lets read', async () => {
      async function forAda({ context }, next) {
        if (await context.user !== 'ada') throw new GraphQLError('Only Ada', { extensions: { code: 'FORBIDDEN' } })
        return next()
      }
      const { as } = await serve({ middleware: { '*': async (_, next) => await next(), 'Docs.price': [forAda, (_, next) => next().finally(() => {})] } })
      for (const use of USES_OF_PRICE) expect([await as('bob')(use), typeof await as('ada')(use)], use).toEqual(['FORBIDDEN: Only Ada', 'object'])
    })

    it('does so when it is for every field, and changes values of the column\'s type', async () => {
      const { query } = await serve({ middleware: { '*': async (_, next) => next().then(value => typeof value === 'number' ? 0 : value) } })
      for (const use of USES_OF_PRICE) expect(await query(use), use).toEqual(FORBIDDEN)
    })

    it('lets a guarded row be asked for by its key', async () => {
      const { query } = await serve({ middleware: { 'Docs.*': unlessBobs } })
      expect(await query('{ docsSingle(where: { id: { eq: 1 } }) { title } }')).toEqual({ docsSingle: { title: 'Mine' } })
    })

    it('fails on a row that came by delegation without the column, or with another under its name', async () => {
      const { ask } = await serve({
        typeDefs: 'type Query { featured: [Docs] }',
        resolvers: { Query: { featured: (_, __, context, info) => delegateToSchema({ schema: context.schemas.db, fieldName: 'docs', context, info }) } },
        middleware: { 'Docs.title': unlessBobs, 'Docs.comments': withoutSpam },
      })
      for (const selection of ['title', 'title ownerId: id', 'comments { body }']) {
        expect((await ask(`{ featured { ${selection} } }`)).text).not.toMatch(/4711|Buy now/)
        expect(takeLogs()).toMatch(/read "ownerId", which its parent does not hold|changed the arguments of "Docs.comments"/)
      }
      expect((await ask('{ featured { ownerId title } }')).body).toEqual({ data: { featured: [{ ownerId: 'ada', title: 'Mine' }, { ownerId: 'bob', title: null }] } })
    })

    it('is refused by the build for a source that is reached by delegation', async () => {
      const stitch = { db: { transforms: [new RenameRootFields((_, name) => `db_${name}`)] } }
      await expect(serve({ middleware: { 'Docs.title': unlessBobs } }, { stitch }))
        .rejects.toThrow(/The middleware for "Docs.title" cannot see its row.* Use a rule in its `permissions` instead/)
      const { query } = await serve({ middleware: { '*': (_, next) => next() } }, { stitch })
      expect(await query('{ db_docs(limit: 1) { title } }')).toEqual({ db_docs: [{ title: 'Mine' }] })
    })

    it('is not the only wrapper that gets whole rows and its own arguments', async () => {
      const wrap = (field, guard) => ({
        ...field,
        resolve(parent, args, ...rest) {
          const call = { parent, args }
          return guard(call, () => (field.resolve ?? defaultFieldResolver)(parent, call.args, ...rest))
        },
      })
      const guards = { 'Docs.title': unlessBobs, 'Docs.comments': withoutSpam }
      const shield = schema => mapSchema(schema, {
        [MapperKind.OBJECT_FIELD]: (field, name, type) => guards[`${type}.${name}`] && wrap(field, guards[`${type}.${name}`]),
      })
      const { query } = await serve({ transforms: [shield] })
      expect(await query('{ docs { title comments { id } } }'))
        .toEqual({ docs: [{ title: 'Mine', comments: [{ id: 1 }] }, { title: null, comments: [{ id: 3 }] }] })
    })

    it('leaves the fields that it does not guard as cheap as they were', async () => {
      const { query } = await serve({ middleware: { 'Comments.body': (_, next) => next() } })
      await query('{ docs { title comments { id } } }')
      expect(database.statements).toEqual([expect.not.stringMatching(/price|owner_id|body/)])
    })
  })
})
