import { sql } from 'drizzle-orm'
import { graphql, GraphQLError } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { expect, it } from 'vitest'
import { ALL_DATABASES, describeDatabases, range, serveTables, useBlog } from '../../helpers/drizzle'
import { subscribeTo } from '../../helpers/gateway'
import { serveRemote } from '../../helpers/servers'

const TOO_MANY = expect.stringMatching(/^LIMIT_EXCEEDED: .*`maxRows`/)
const REFUSED = { data: null, errors: [{ extensions: { code: 'LIMIT_EXCEEDED' } }] }
const BOMB = 'comments(limit: 200) { doc { comments(limit: 200) { doc { comments(limit: 200) { id } } } } }'
const aliased = (count, field) => range(count, index => `a${index}: ${field}`).join(' ')

function refuse() {
  throw new GraphQLError('Not for you')
}

describeDatabases(ALL_DATABASES, (database) => {
  const tables = useBlog(database)
  const serve = (options, settings) => serveTables(database, { tables, ...options }, settings)
  const addComments = count => database.run(`insert into comments (id, doc_id)
    with recursive numbers (id) as (select 101 union all select id + 1 from numbers where id < ${100 + count}) select id, 1 from numbers`)
  const stored = async () => JSON.stringify([
    await database.db.select().from(tables.docs).orderBy(tables.docs.id),
    await database.db.select().from(tables.comments).orderBy(tables.comments.id),
  ])

  it('counts the rows that are really produced, through relations and aliases', async () => {
    // 2 docs, 3 comments and their 3 docs; then 1 more comment.
    const fields = 'docs { comments { doc { id } } } first: commentsSingle { id } docsCount'
    expect(await (await serve({ maxRows: 9 })).query(`{ ${fields} }`)).toEqual({
      docs: [{ comments: [{ doc: { id: 1 } }, { doc: { id: 1 } }] }, { comments: [{ doc: { id: 2 } }] }],
      first: { id: 1 },
      docsCount: 2,
    })
    expect(await (await serve({ maxRows: 8 })).query(`{ ${fields} }`)).toEqual(TOO_MANY)
  })

  it('gives the same answer however many statements it takes', async () => {
    await addComments(5)
    const query = `{ folders { docs(orderBy: { id: desc }) {
      title last: comments(orderBy: { id: desc }, limit: 2, offset: 1) { id doc { folder { name } } } none: comments(limit: 0) { id }
      good: comments(where: { isSpam: { eq: 0 } }) { body } } } }`
    const inOne = await (await serve({ maxRows: 10_000_000 })).query(query)
    expect(inOne.folders[0].docs).toEqual([{
      title: 'Mine',
      last: [104, 103].map(id => ({ id, doc: { folder: { name: 'Plans' } } })),
      none: [],
      good: [{ body: 'Good' }],
    }])
    for (const maxRows of [12, 150, 400, 100_000]) expect(await (await serve({ maxRows })).query(query)).toEqual(inOne)
  })

  it('refuses nested lists over many rows, and answers them over few', async () => {
    const { query } = await serve()
    expect((await query(`{ ${BOMB} }`)).comments[2]).toEqual({ doc: { comments: [{ doc: { comments: [{ id: 3 }] } }] } })
    await addComments(200)
    expect(await query(`{ ${BOMB} }`)).toEqual(TOO_MANY)
  })

  it.each(['*', 'Docs.comments'])('refuses them under middleware for %s, with one error', async (pattern) => {
    await addComments(200)
    const { ask } = await serve({ maxRows: 1000 }, { modules: { log: { middleware: { [pattern]: (_, next) => next() } } } })
    // A query is compiled after two runs.
    for (let run = 0; run < 4; run++) expect((await ask(`{ ${BOMB} }`)).body).toMatchObject(REFUSED)
  })

  it('counts a field with middleware for more', async () => {
    await addComments(200)
    const { query } = await serve({}, { modules: { log: { middleware: { 'Comments.body': (_, next) => next() } } } })
    expect(await query(`{ comments(limit: 200) { doc { comments(limit: 200) { ${aliased(8, 'body')} } } } }`)).toEqual(TOO_MANY)
  })

  it.each([['throws', refuse], ['rejects', async () => refuse()]])('gives up on middleware that %s for thousands of fields', async (_, guard) => {
    await addComments(200)
    const { ask } = await serve({}, { modules: { guards: { middleware: { 'Comments.body': guard } } } })
    expect((await ask('{ comments(limit: 200) { body } }')).body.errors).toHaveLength(200)
    expect((await ask(`{ comments(limit: 200) { ${aliased(26, 'body')} } }`)).body).toMatchObject(REFUSED)
  })

  it('refuses aliases under a low `relationLimit`', async () => {
    await addComments(200)
    const { query } = await serve({ relationLimit: { max: 20 } })
    const fragments = `fragment A on Docs { ${aliased(9, 'comments { doc { ...B } }')} } fragment B on Docs { ${aliased(9, 'comments { id }')} }`
    expect(await query(`{ comments { doc { ...A } } } ${fragments}`)).toEqual(TOO_MANY)
  })

  it('sends no more statements once aliases of a root field have used the rows up', async () => {
    await addComments(200)
    const { query } = await serve({ maxRows: 250 })
    database.statements.length = 0
    expect(await query(`{ ${aliased(99, 'comments { id }')} }`)).toEqual(TOO_MANY)
    expect(database.statements).toHaveLength(3)
  })

  it('refuses a hundred aliases on each of many rows', async () => {
    await addComments(200)
    const { query } = await serve()
    expect(await query(`{ comments(limit: 200) { doc { comments(limit: 200) { ${aliased(99, 'id')} } } } }`)).toEqual(TOO_MANY)
  })

  it('does not count rows that a rule hides', async () => {
    await addComments(200)
    const permissions = { anonymous: { docs: true, comments: { query: { where: { id: { lt: 100 } } } } } }
    expect((await (await serve({ maxRows: 5, permissions })).query('{ docs { comments { id } } }')).docs).toHaveLength(2)
  })

  it('counts for each operation and each event by itself', async () => {
    const feed = {
      typeDefs: 'type Subscription { doc: Docs }',
      resolvers: { Subscription: { doc: { async* subscribe() { yield* range(3, () => ({ doc: { id: 1 } })) } } } },
    }
    const documents = 'subscription Feed { doc { comments { id } } }'
    const gateway = await serve({ maxRows: 3 }, { modules: { feed }, documents })
    const batch = await gateway.post(gateway.url, range(3, () => ({ query: '{ comments { id } }' })))
    expect(batch.body.map(({ data }) => data.comments.length)).toEqual([3, 3, 3])

    const { next } = await subscribeTo(gateway, 'Feed')
    expect([await next(), await next(), await next()].map(({ data }) => data.doc.comments.length)).toEqual([2, 2, 2])

    const contextValue = {}
    const alone = async source => (await graphql({ schema: gateway.schema, source, contextValue })).errors?.[0].extensions.code
    expect([await alone('{ comments { id } }'), await alone('{ comments { id } }'), await alone('{ comments { id } docs { id } }')])
      .toEqual([undefined, undefined, 'LIMIT_EXCEEDED'])
  })

  it('counts for each event by itself where a remote has a part in it', async () => {
    const far = await serveRemote(createSchema({ typeDefs: 'type Far { id: Int } type Query { far: Far }' }))
    const feed = {
      typeDefs: 'type Subscription { doc: Docs } extend type Docs { far: Far }',
      resolvers: { Subscription: { doc: { async* subscribe() { yield* range(3, () => ({ doc: { id: 1 } })) } } } },
    }
    const documents = 'subscription Feed { doc { far { id } comments { id } } }'
    const { next } = await subscribeTo(await serve({ maxRows: 3 }, { sources: { far }, modules: { feed }, documents }), 'Feed')
    expect([await next(), await next(), await next()].map(({ data }) => data?.doc.comments.length)).toEqual([2, 2, 2])
  })

  it.each([
    'updateComments(set: { body: "x" }, where: { id: { gt: 0 } }) { id }',
    'deleteFromComments(where: { id: { gt: 0 } }) { id }',
    `insertIntoComments(values: [${range(21, id => `{ id: ${500 + id} }`)}]) { id }`,
    'updateDocs(set: { title: "x" }, where: { id: { eq: 1 } }) { comments { id } }',
    'deleteFromDocs(where: { id: { eq: 1 } }) { comments { id } }',
    'insertIntoCommentsSingle(values: { id: 500, docId: 1 }) { doc { comments { id } } }',
  ])('writes nothing when the result is too large for %s', async (field) => {
    await addComments(30)
    const before = await stored()
    expect(await (await serve({ maxRows: 20 })).query(`mutation { ${field} }`)).toEqual(TOO_MANY)
    expect(await stored()).toBe(before)
  })

  it('writes nothing, or says that it has written, when its own rows make the result too large', async () => {
    const before = await stored()
    const values = range(5, id => `{ id: ${500 + id}, docId: 2 }`)
    const { body } = await (await serve({ maxRows: 20 })).ask(`mutation { insertIntoComments(values: [${values}]) { doc { comments { id } } } }`)
    const hasTransactions = database.name !== 'D1'
    expect([body.errors[0].extensions, await stored() === before])
      .toEqual([hasTransactions ? { code: 'LIMIT_EXCEEDED' } : { code: 'LIMIT_EXCEEDED', written: true }, hasTransactions])
  })

  it('makes a write whose result could be too large, and is not', async () => {
    const { query } = await serve({ maxRows: 4 })
    expect(await query('mutation { insertIntoCommentsSingle(values: { id: 9, docId: 2 }) { doc { comments { id } } } }'))
      .toEqual({ insertIntoCommentsSingle: { doc: { comments: [{ id: 3 }, { id: 9 }] } } })
    expect(await query('mutation { deleteFromDocs(where: { price: { gt: 500 } }) { id comments { id } } }'))
      .toEqual({ deleteFromDocs: [{ id: 2, comments: [{ id: 3 }, { id: 9 }] }] })
  })

  it.each([
    ['conditions', { OR: range(500, id => ({ id: { eq: id } })) }],
    ['empty filters', { OR: range(500, () => ({})) }],
    ['a list', { id: { inArray: range(10_000, id => id) } }],
    ['a text', { body: { eq: 'x'.repeat(100_000) } }],
    ['relations', { AND: range(5, () => ({ doc: { id: { gt: 0 } } })) }],
  ])('bounds a filter of %s over all its aliases', async (kind, where) => {
    const { query } = await serve()
    const ask = count => query(`query ($where: CommentsFilter) { ${aliased(count, 'commentsCount(where: $where)')} }`, { where })
    const isTooLargeForD1 = database.name === 'D1' && where.OR
    expect(await ask(1)).toEqual(isTooLargeForD1 ? expect.stringMatching(/^BAD_USER_INPUT/) : { a1: expect.any(Number) })
    expect(await ask(99)).toMatch(/^LIMIT_EXCEEDED: The filters/)
  })

  it('applies every one of many conditions on relations', async () => {
    const { query } = await serve()
    const where = { AND: [...range(11, () => ({ doc: { id: { gt: 0 } } })), { doc: { id: { eq: 2 } } }] }
    expect(await query('query ($where: CommentsFilter) { comments(where: $where) { id } }', { where })).toEqual({ comments: [{ id: 3 }] })
  })

  it('filters through lists within lists without multiplying them', async () => {
    await addComments(5000)
    const { query } = await serve()
    const around = inner => `{ doc: { comments: { some: ${inner} } } }`
    const count = inner => query(`{ docsCount(where: { comments: { some: ${around(inner)} } }) }`)
    expect([await count('{ body: { eq: "Fine" } }'), await count('{ doc: { id: { eq: 0 } } }')]).toEqual([{ docsCount: 1 }, { docsCount: 0 }])
  })

  it.runIf(database.name === 'PostgreSQL')('has the database stop near the limit', async () => {
    await addComments(200)
    // Each body that the database produces moves the sequence on.
    await database.run(
      'create sequence produced',
      `create function counted(body text) returns text stable language plpgsql as 'begin perform nextval(''produced''); return body; end'`,
      'alter table comments rename to stored_comments',
      'create view comments as select id, counted(body) as body, doc_id, is_spam from stored_comments',
    )
    const { query } = await serve({ maxRows: 1000 })
    const answer = await query(`{ ${aliased(20, BOMB.replaceAll('200) {', '200) { body'))} }`)
    const { rows: [{ last_value: produced }] } = await database.db.execute(sql`select last_value from produced`)
    await database.run('drop view comments', 'alter table stored_comments rename to comments')

    expect(answer).toEqual(TOO_MANY)
    expect(Number(produced)).toBeGreaterThan(200)
    expect(Number(produced)).toBeLessThanOrEqual(1000)
  })
})
