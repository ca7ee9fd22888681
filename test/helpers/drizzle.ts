import { relations, sql } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import * as lite from 'drizzle-orm/sqlite-core'
import { afterAll, beforeAll, beforeEach, describe } from 'vitest'
import { createDrizzleSchema } from '../../src/runtime/drizzle'
import { DATABASES } from './databases'
import { startGateway } from './gateway'
import { describeWith } from './tools'

const POSTGRES = { ...pg, table: pg.pgTable, float: pg.doublePrecision }
export const SQLITE = { ...lite, table: lite.sqliteTable, float: lite.real }

/** A suite for each of these databases. `database.db` is there once its tests run. */
export function describeDatabases(names, suite) {
  for (const name of names) {
    const needsServer = ['PostgreSQL', 'postgres.js'].includes(name)
    const isPostgres = needsServer || name === 'PGlite'
    const group = needsServer ? describeWith('postgres') : describe

    group(`on ${name}`, { timeout: 120_000 }, () => {
      const database = { name, isPostgres, dialect: isPostgres ? POSTGRES : SQLITE, statements: [] }
      database.run = async (...statements) => {
        for (const statement of statements) await database.db[isPostgres ? 'execute' : 'run'](sql.raw(statement))
      }
      /** In pieces that every driver takes. */
      database.insert = async (table, rows) => {
        const size = name === 'D1' ? 10 : 500
        for (let start = 0; start < rows.length; start += size) await database.db.insert(table).values(rows.slice(start, start + size))
      }

      let opened
      beforeAll(async () => {
        opened = await DATABASES[name]({ casing: 'snake_case', logger: { logQuery: text => database.statements.push(text) } })
        Object.assign(database, { db: opened.db, url: opened.url })
      }, 60_000)
      afterAll(() => opened?.close())
      suite(database)
    })
  }
}

export const ALL_DATABASES = Object.keys(DATABASES)

/** Documents with comments, in folders that users are members of. */
export function blogTables({ table, integer, text, primaryKey }) {
  const folders = table('folders', { id: integer().primaryKey(), name: text() })
  const members = table('members', { folderId: integer().notNull(), userId: text().notNull() }, columns => [
    primaryKey({ columns: [columns.folderId, columns.userId] }),
  ])
  const docs = table('docs', {
    id: integer().primaryKey(),
    title: text(),
    ownerId: text(),
    price: integer(),
    folderId: integer().references(() => folders.id, { onDelete: 'cascade' }),
  })
  const comments = table('comments', { id: integer().primaryKey(), body: text(), docId: integer(), isSpam: integer() })
  const to = (one, target, column) => one(target, { fields: [column], references: [target.id] })
  return {
    folders,
    members,
    docs,
    comments,
    foldersRelations: relations(folders, ({ many }) => ({ members: many(members), docs: many(docs) })),
    membersRelations: relations(members, ({ one }) => ({ folder: to(one, folders, members.folderId) })),
    docsRelations: relations(docs, ({ one, many }) => ({ folder: to(one, folders, docs.folderId), comments: many(comments) })),
    commentsRelations: relations(comments, ({ one }) => ({ doc: to(one, docs, comments.docId) })),
  }
}

export const BLOG_DDL = [
  'create table folders (id integer primary key, name text)',
  'create table members (folder_id integer not null, user_id text not null, primary key (user_id, folder_id))',
  'create table docs (id integer primary key, title text, owner_id text, price integer, folder_id integer references folders on delete cascade)',
  'create table comments (id integer primary key, body text, doc_id integer references docs on delete cascade, is_spam integer)',
  'create index comments_of_doc on comments (doc_id, id)',
]

const BLOG = {
  folders: [{ id: 1, name: 'Plans' }, { id: 2, name: 'Ideas' }],
  members: [{ folderId: 1, userId: 'ada' }, { folderId: 2, userId: 'bob' }],
  docs: [
    { id: 1, title: 'Mine', ownerId: 'ada', price: 10, folderId: 1 },
    { id: 2, title: 'pin 4711', ownerId: 'bob', price: 900, folderId: 2 },
  ],
  comments: [
    { id: 1, body: 'Good', docId: 1, isSpam: 0 },
    { id: 2, body: 'Buy now', docId: 1, isSpam: 1 },
    { id: 3, body: 'Fine', docId: 2, isSpam: 0 },
  ],
}

/** Gives the blog's tables, which hold the same few rows at the start of each test. */
export function useBlog(database) {
  const tables = blogTables(database.dialect)
  beforeAll(() => database.run(...BLOG_DDL))
  beforeEach(async () => {
    await database.run(...Object.keys(BLOG).toReversed().map(name => `delete from ${name}`))
    for (const [name, rows] of Object.entries(BLOG)) await database.insert(tables[name], rows)
    database.statements.length = 0
  })
  return tables
}

/**
 * A gateway on a Drizzle source, with `settings.sources` beside it. `as(user, role)` gives a function that answers
 * a query with its data, or with the code and message of its first error.
 */
export async function serveTables({ db }, options, settings = {}) {
  const schema = createDrizzleSchema({ db: () => db, permissions: { anonymous: true }, ...options })
  const createContext = ({ headers }) => ({ user: headers.get('x-user') || undefined, role: headers.get('x-role') || undefined })
  const gateway = await startGateway({ createContext, ...settings, sources: { db: schema, ...settings.sources } })
  const as = (user = '', role = '') => async (query, variables) => {
    const { body } = await gateway.ask(query, variables, { 'x-user': user, 'x-role': role })
    return body.errors ? `${body.errors[0].extensions?.code}: ${body.errors[0].message}` : body.data
  }
  return { ...gateway, schema, as, query: as() }
}

export const range = (length, make) => Array.from({ length }, (_, index) => make(index + 1))
