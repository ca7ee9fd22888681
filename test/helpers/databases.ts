import { relations } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import * as lite from 'drizzle-orm/sqlite-core'
import { startPostgres } from './postgres.mjs'
import { freePort } from './servers'

const STATUSES = ['draft', 'sent', 'paid']

function withRelations({ customers, orders, ...rest }) {
  return {
    customers,
    orders,
    ...rest,
    customersRelations: relations(customers, ({ many }) => ({ orders: many(orders) })),
    ordersRelations: relations(orders, ({ one }) => ({ customer: one(customers, { fields: [orders.customerId], references: [customers.id] }) })),
  }
}

const status = pg.pgEnum('status', STATUSES)
const postgres = {
  tables: withRelations({
    customers: pg.pgTable('customers', { id: pg.serial().primaryKey(), name: pg.text().notNull().unique(), region: pg.text() }),
    orders: pg.pgTable('orders', { id: pg.serial().primaryKey(), amount: pg.integer(), status: status().notNull().default('draft'), ownerId: pg.text().notNull(), customerId: pg.integer() }),
    samples: pg.pgTable('samples', {
      key: pg.text().primaryKey(), big: pg.bigint({ mode: 'bigint' }), exact: pg.numeric(), real: pg.doublePrecision(), flag: pg.boolean(), at: pg.timestamp({ withTimezone: true }),
      data: pg.jsonb(), phase: pg.text({ enum: ['in-progress', 'done'] }), day: pg.date(), local: pg.timestamp({ mode: 'string' }), grid: pg.integer().array().array(), bigs: pg.bigint({ mode: 'bigint' }).array(),
    }),
  }),
  ddl: [
    `create type status as enum ('draft', 'sent', 'paid')`,
    'create table customers (id serial primary key, name text not null unique, region text)',
    `create table orders (id serial primary key, amount integer check (amount < 1000000), status status not null default 'draft', owner_id text not null, customer_id integer references customers)`,
    'create table samples (key text primary key, big bigint, exact numeric, real double precision, flag boolean, at timestamptz, data jsonb, phase text, day date, local timestamp, grid integer[][], bigs bigint[])',
  ],
}

const sqlite = {
  tables: withRelations({
    customers: lite.sqliteTable('customers', { id: lite.integer().primaryKey(), name: lite.text().notNull().unique(), region: lite.text() }),
    orders: lite.sqliteTable('orders', { id: lite.integer().primaryKey(), amount: lite.integer(), status: lite.text({ enum: STATUSES }).notNull().default('draft'), ownerId: lite.text().notNull(), customerId: lite.integer() }),
    samples: lite.sqliteTable('samples', {
      key: lite.text().primaryKey(), big: lite.blob({ mode: 'bigint' }), exact: lite.numeric(), real: lite.real(), flag: lite.integer({ mode: 'boolean' }), at: lite.integer({ mode: 'timestamp_ms' }),
      data: lite.text({ mode: 'json' }), phase: lite.text({ enum: ['in-progress', 'done'] }), bytes: lite.blob({ mode: 'buffer' }),
    }),
  }),
  ddl: [
    'create table customers (id integer primary key, name text not null unique, region text)',
    `create table orders (id integer primary key, amount integer check (amount < 1000000), status text not null default 'draft', owner_id text not null, customer_id integer references customers)`,
    'create table samples (key text primary key, big blob, exact numeric, real real, flag integer, at integer, data text, phase text, bytes blob)',
  ],
}

/** Each gives a real, empty database. `config` is Drizzle's. */
export const DATABASES = {
  async PostgreSQL(config) {
    const server = await startPostgres(await freePort())
    const db = (await import('drizzle-orm/node-postgres')).drizzle(server.url, config)
    return { ...postgres, db, url: server.url, close: () => db.$client.end().then(server.stop) }
  },
  async 'postgres.js'(config) {
    const server = await startPostgres(await freePort())
    const db = (await import('drizzle-orm/postgres-js')).drizzle({ ...config, connection: { url: server.url, onnotice() {} } })
    return { ...postgres, db, close: () => db.$client.end().then(server.stop) }
  },
  async PGlite(config) {
    const db = (await import('drizzle-orm/pglite')).drizzle({ ...config, connection: {} })
    await db.$client.waitReady
    return { ...postgres, db, close: () => db.$client.close() }
  },
  async libSQL(config) {
    const db = (await import('drizzle-orm/libsql')).drizzle(':memory:', config)
    return { ...sqlite, db, close: () => db.$client.close() }
  },
  async 'better-sqlite3'(config) {
    const db = (await import('drizzle-orm/better-sqlite3')).drizzle(':memory:', config)
    return { ...sqlite, db, close: () => db.$client.close() }
  },
  async D1(config) {
    const { convertV4MiniflareOptions, Miniflare } = await import('miniflare')
    const miniflare = new Miniflare(convertV4MiniflareOptions({ modules: true, script: 'export default {}', d1Databases: ['DB'], cf: false, host: '127.0.0.1' }))
    return { ...sqlite, db: (await import('drizzle-orm/d1')).drizzle(await miniflare.getD1Database('DB'), config), close: () => miniflare.dispose() }
  },
}

export const SQLITE_TABLES = sqlite.tables
