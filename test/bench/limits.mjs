// How long Drizzle's source takes to refuse an operation that is too large, in a production build with a 512 MB heap.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import pg from 'pg'
import { startPostgres } from '../helpers/postgres.mjs'
import { buildApp, freePort, judge, ROOT, start } from './harness.mjs'

const range = (length, make) => Array.from({ length }, (_, index) => make(index + 1))
const aliased = (count, field) => range(count, index => `a${index}: ${field}`).join(' ')
const nested = (limit, inner) => `comments(limit: ${limit}) { doc { comments(limit: ${limit}) { ${inner} } } }`

const SETUP = [
  'create table docs (id integer primary key)',
  'create table comments (id integer primary key, body text, doc integer)',
  'insert into docs values (1)',
  `insert into comments values ${range(200, id => `(${id}, 'Comment ${id}', 1)`)}`,
]

const REFUSED = {
  'Three nested lists': { query: `{ ${nested(200, 'doc { comments(limit: 200) { id } }')} }` },
  'Aliases of relations': {
    query: `{ comments { doc { ${aliased(9, 'comments(limit: 20) { doc { ...Deep } }')} } } }
      fragment Deep on Docs { ${aliased(9, 'comments(limit: 20) { id }')} }`,
  },
  'Aliases of a root field': { query: `{ ${aliased(99, nested(200, 'id'))} }` },
  'Aliases of a column': { query: `{ ${nested(200, aliased(99, 'body'))} }` },
  'A mutation\'s result': {
    query: `mutation { updateComments(set: { body: "x" }, where: { id: { gt: 0 } }) { doc { ${nested(200, 'id')} } } }`,
  },
  'A large filter in 99 aliases': {
    query: `query ($where: CommentsFilter) { ${aliased(99, 'comments(where: $where) { id }')} }`,
    variables: { where: { OR: range(6500, id => ({ id: { eq: id } })) } },
  },
}

const middlewareOn = pattern => ({
  'server/graphql/modules/log.ts': `export default defineGraphQLModule({ middleware: { '${pattern}': (_, next) => next() } })`,
})

const appOn = (core, table, open, files) => ({
  'nuxt.config.ts': `export default defineNuxtConfig({ compatibilityDate: '2026-12-01', modules: [${JSON.stringify(join(ROOT, 'dist/module.mjs'))}] })`,
  'server/graphql/schema.ts': `
    import { relations } from 'drizzle-orm'
    import { integer, ${table}, text } from 'drizzle-orm/${core}'
    import { createDrizzleSchema } from ${JSON.stringify(join(ROOT, 'dist/runtime/drizzle/index.js'))}
    ${open}
    const docs = ${table}('docs', { id: integer().primaryKey() })
    const comments = ${table}('comments', { id: integer().primaryKey(), body: text(), docId: integer('doc') })
    const ofDocs = relations(docs, ({ many }) => ({ comments: many(comments) }))
    const ofComments = relations(comments, ({ one }) => ({ doc: one(docs, { fields: [comments.docId], references: [docs.id] }) }))
    let db
    export const schema = createDrizzleSchema({
      tables: { docs, comments, ofDocs, ofComments },
      db: () => db ??= open(),
      permissions: { anonymous: true },
    })`,
  ...files,
})

const ON_POSTGRES = `import { drizzle } from 'drizzle-orm/node-postgres'
  const open = () => drizzle(process.env.DATABASE_URL)`
const ON_SQLITE = `import { drizzle } from 'drizzle-orm/better-sqlite3'
  const open = () => { const db = drizzle(':memory:'); db.$client.exec(${JSON.stringify(SETUP.join(';'))}); return db }`

const APPS = {
  'PostgreSQL': appOn('pg-core', 'pgTable', ON_POSTGRES),
  'PostgreSQL, middleware on every field': appOn('pg-core', 'pgTable', ON_POSTGRES, middlewareOn('*')),
  'PostgreSQL, middleware on the list': appOn('pg-core', 'pgTable', ON_POSTGRES, middlewareOn('Docs.comments')),
  'better-sqlite3': appOn('sqlite-core', 'sqliteTable', ON_SQLITE),
}

export async function rowLimits() {
  const postgres = startPostgres(await freePort())
  const client = new pg.Client(postgres.url)
  try {
    await client.connect()
    await client.query([...SETUP, 'analyze'].join(';'))
    for (const [index, [name, files]] of Object.entries(APPS).entries()) {
      const env = { DATABASE_URL: postgres.url, NODE_OPTIONS: '--max-old-space-size=512' }
      const server = await start(buildApp(`limits-${index}`, files), 'server', env)
      await measure(name, server, client)
      await server.stop()
    }
  }
  finally {
    await client.end()
    postgres.stop()
  }
}

async function measure(name, server, client) {
  const post = body => fetch(`${server.url}/api/graphql`, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })
  await post({ query: '{ docsCount }' })

  for (const [workload, body] of Object.entries(REFUSED)) {
    let slowest = 0
    for (let round = 0; round < 5; round++) {
      const began = performance.now()
      const { errors } = await (await post(body)).json()
      slowest = Math.max(slowest, performance.now() - began)
      assert.equal(errors?.[0].extensions.code, 'LIMIT_EXCEEDED')

      const { rows } = await client.query(`select query from pg_stat_activity where state = 'active' and backend_type = 'client backend' and pid <> pg_backend_pid()`)
      assert.deepEqual(rows, [], 'PostgreSQL is still at work.')
    }
    judge(`Refusal on ${name}: ${workload}`, slowest / 1000, 'at most', 2, ' s')
  }
}
