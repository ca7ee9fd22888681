import Sqlite from 'better-sqlite3'
import { sql } from 'drizzle-orm'
import { drizzle as onBetterSQLite } from 'drizzle-orm/better-sqlite3'
import { drizzle as onLibSQL } from 'drizzle-orm/libsql'
import { drizzle as onMySQLProxy } from 'drizzle-orm/mysql-proxy'
import { drizzle as onPostgres } from 'drizzle-orm/node-postgres'
import { drizzle as onSQLiteProxy } from 'drizzle-orm/sqlite-proxy'
import { createSchema } from 'graphql-yoga'
import { Client } from 'pg'
import { expect, it, onTestFinished } from 'vitest'
import { takeLogs } from '../../helpers/console'
import { ALL_DATABASES, BLOG_DDL, blogTables, describeDatabases, range, serveTables, SQLITE, useBlog } from '../../helpers/drizzle'
import { serveRemote } from '../../helpers/servers'

const INSERT = 'mutation ($values: [CommentsInsertInput!]!) { insertIntoComments(values: $values) { id } }'
const noSpam = { anonymous: { comments: { query: true, insert: { check: { isSpam: { eq: 0 } } } } } }
const comments = count => range(count, id => ({ id: 100 + id, isSpam: 0 }))
const SPAM = { id: 99, isSpam: 1 }

describeDatabases(ALL_DATABASES, (database) => {
  const tables = useBlog(database)
  const count = table => database.db.$count(table)

  it.each([
    { doc: {} },
    { doc: { id: {} } },
    { doc: { folder: {} } },
    { doc: { comments: { some: {} } } },
    { doc: { comments: { none: {} } } },
    { OR: [{ id: { eq: 0 } }, { doc: {} }] },
    { doc: { comments: { none: { id: { inArray: [] } } } } },
    { doc: { comments: { none: { OR: [] } } } },
  ])('refuses to update or delete by %j', async (where) => {
    const { query } = await serveTables(database, { tables })
    for (const field of ['deleteFromComments(', 'updateComments(set: { docId: null }, ']) {
      expect(await query(`mutation ($where: CommentsFilter!) { ${field}where: $where) { id } }`, { where })).toMatch(/^BAD_USER_INPUT: .*empty condition/)
    }
    expect(await query('{ commentsCount(where: { doc: {} }) }')).toEqual({ commentsCount: 3 })
  })

  it.each([
    ['alone', async () => ({})],
    ['beside a remote, with plugins', async () => ({
      sources: { far: await serveRemote(createSchema({ typeDefs: 'type Query { far: Int }' })) },
      config: { plugins: [{}] },
    })],
  ])('refuses a `where` that has lost a condition to an undefined variable, %s', async (_, settingsOf) => {
    const { query } = await serveTables(database, { tables }, await settingsOf())
    const byRange = 'mutation ($below: Int) { deleteFromComments(where: { id: { gt: 0, lt: $below } }) { id } }'
    const byDoc = 'mutation ($doc: DocsFilter) { updateComments(set: { body: "" }, where: { isSpam: { eq: 0 }, doc: $doc }) { id } }'
    expect([await query(byRange), await query(byDoc)]).toEqual(['below', 'doc'].map(name => expect.stringContaining(`"$${name}", which has no value`)))
    expect(await query(byRange, { below: 2 })).toEqual({ deleteFromComments: [{ id: 1 }] })
  })

  it('inserts nothing when the last of many rows fails `check`', async () => {
    const { query } = await serveTables(database, { tables, permissions: noSpam })
    const values = comments(database.name === 'D1' ? 300 : 4500)
    expect([await query(INSERT, { values: [...values, SPAM] }), await count(tables.comments)]).toEqual([expect.stringMatching(/^FORBIDDEN/), 3])
    expect([(await query(INSERT, { values })).insertIntoComments.length, await count(tables.comments)]).toEqual([values.length, values.length + 3])
  })

  it.runIf(database.name === 'PostgreSQL')('keeps the writes of others when it rolls back on a shared client', async () => {
    const client = new Client(database.url)
    await client.connect()
    onTestFinished(() => client.end())

    const others = []
    const logger = { logQuery: text => text === 'begin' && others.push(query(INSERT, { values: [{ id: 50, isSpam: 0 }] })) }
    const { query } = await serveTables({ db: onPostgres(client, { casing: 'snake_case', logger }) }, { tables, permissions: noSpam })
    expect(await query(INSERT, { values: [...comments(12_000), SPAM] })).toMatch(/^FORBIDDEN/)
    expect([await Promise.all(others), await count(tables.comments)]).toEqual([[{ insertIntoComments: [{ id: 50 }] }], 4])
  })

  it.runIf(['PostgreSQL', 'better-sqlite3'].includes(database.name))('reads what it writes from the primary, and queries from a replica', async () => {
    const replica = await openEmptyReplica(database)
    const db = database.dialect.withReplicas(database.db, [replica])
    const own = { query: { where: { ownerId: { eq: 'ada' } } }, insert: true, update: true }
    const modules = { actions: { typeDefs: 'type Mutation { touch: Docs }', resolvers: { Mutation: { touch: () => ({ id: 1 }) } } } }
    const { query } = await serveTables({ db }, { tables, permissions: { anonymous: { docs: own, comments: true } } }, { modules })

    expect(await query(`mutation {
      insertIntoDocsSingle(values: { id: 7, ownerId: "ada" }) { id }
      updateDocs(set: { title: "New" }, where: { price: { eq: 10 } }) { title comments { id } }
      touch { comments { id } }
    }`)).toEqual({
      insertIntoDocsSingle: { id: 7 },
      updateDocs: [{ title: 'New', comments: [{ id: 1 }, { id: 2 }] }],
      touch: { comments: [{ id: 1 }, { id: 2 }] },
    })
    expect(await query('{ docsCount }')).toEqual({ docsCount: 0 })
    expect([await query(INSERT, { values: [...comments(4500), { id: 1 }] }), await count(tables.comments)]).toEqual([expect.stringMatching(/^CONSTRAINT/), 3])
  })
})

/** A replica that lags by everything. */
async function openEmptyReplica({ isPostgres, url, run }) {
  if (isPostgres) await run('create database replica')
  const db = (isPostgres ? onPostgres : onBetterSQLite)(isPostgres ? url.replace(/\w+$/, 'replica') : ':memory:', { casing: 'snake_case' })
  onTestFinished(() => isPostgres ? db.$client.end() : void db.$client.close())
  for (const statement of BLOG_DDL) await db[isPostgres ? 'execute' : 'run'](sql.raw(statement))
  return db
}

it('refuses by name a driver that cannot insert many rows all or nothing', async () => {
  const sqlite = new Sqlite(':memory:').exec(BLOG_DDL.join(';'))
  const send = async (text, params) => ({ rows: sqlite.prepare(text).raw().all(...params) })
  const db = onSQLiteProxy(send, undefined, { casing: 'snake_case' })
  const { query } = await serveTables({ db }, { tables: blogTables(SQLITE) })

  expect(await query(INSERT, { values: comments(4500) })).toMatch(/^LIMIT_EXCEEDED: .*the sqlite-proxy driver cannot run all or nothing/)
  expect(await query(INSERT, { values: comments(1) })).toEqual({ insertIntoComments: [{ id: 101 }] })
  expect(await query('{ commentsCount }')).toEqual({ commentsCount: 1 })
})

it('is not answered by Drizzle\'s own cache, which could not tell when to drop the result', async () => {
  const kept = new Map()
  const cache = { strategy: () => 'all', get: key => kept.get(key), put: (key, rows) => void kept.set(key, rows), onMutate() {} }
  const db = onLibSQL(':memory:', { casing: 'snake_case', cache })
  await db.$client.executeMultiple(BLOG_DDL.join(';'))
  const { query } = await serveTables({ db }, { tables: blogTables(SQLITE) })

  expect(await query('{ commentsCount }')).toEqual({ commentsCount: 0 })
  await query(INSERT, { values: comments(1) })
  expect([await query('{ commentsCount }'), kept.size]).toEqual([{ commentsCount: 1 }, 0])
})

it('refuses a MySQL database by name', async () => {
  const { query } = await serveTables({ db: onMySQLProxy(() => expect.unreachable()) }, { tables: blogTables(SQLITE) })
  expect(await query('{ docsCount }')).toMatch(/^INTERNAL_SERVER_ERROR/)
  expect(takeLogs()).toContain('`db` gave a MySQL database for SQLite tables')
})
