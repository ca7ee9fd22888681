import Sqlite from 'better-sqlite3'
import { relations } from 'drizzle-orm'
import { drizzle as onBetterSQLite } from 'drizzle-orm/better-sqlite3'
import { expect, it } from 'vitest'
import { takeLogs } from '../../helpers/console'
import { ALL_DATABASES, describeDatabases, serveTables, SQLITE } from '../../helpers/drizzle'
import { describeWith } from '../../helpers/tools'

const BIG = '9007199254740993'

function asJSON(value) {
  return JSON.parse(JSON.stringify(value, (_, item) => typeof item === 'bigint' ? String(item) : item))
}

/** A column whose value says exactly what its `fromDriver` was given. */
function revealing({ customType }, type) {
  const describe = value => ArrayBuffer.isView(value) ? Buffer.from(value).toString() : asJSON(value)
  return customType({ dataType: () => type, fromDriver: value => [value.constructor.name, describe(value)] })()
}

/** Creates a table of `[column, SQL value]` pairs, and compares each way of reading it with Drizzle's own select. */
async function compareWithSelect(database, name, samples) {
  const { table, integer } = database.dialect
  const builders = Object.fromEntries(Object.entries(samples).map(([key, [builder]]) => [key, builder]))
  const things = table(name, { id: integer().primaryKey(), parent: integer(), ...builders })
  const thingsRelations = relations(things, ({ one, many }) => ({
    up: one(things, { fields: [things.parent], references: [things.id], relationName: 'tree' }),
    down: many(things, { relationName: 'tree' }),
  }))
  const keys = Object.keys(samples)
  await database.run(
    `create table ${name} (id integer primary key, parent integer, ${keys.map(key => `"${key}" ${things[key].getSQLType()}`)})`,
    `insert into ${name} values (1, 1, ${Object.values(samples).map(([, value]) => value)})`,
    `insert into ${name} (id, parent) values (2, 1)`,
  )

  const selected = await database.db.select(Object.fromEntries(keys.map(key => [key, things[key]]))).from(things).orderBy(things.id)
  const rows = asJSON(selected)
  const fields = `{ ${keys.join(' ')} }`
  const { query } = await serveTables(database, { tables: { things, thingsRelations } })
  expect(await query(`{ things ${fields} thingsSingle { up ${fields} down ${fields} } }`)).toEqual({ things: rows, thingsSingle: { up: rows[0], down: rows } })
  expect(await query(`mutation { updateThings(set: { parent: 1 }, where: { id: { gt: 0 } }) ${fields} }`)).toEqual({ updateThings: rows })
  return { query, rows }
}

describeDatabases(ALL_DATABASES, (database) => {
  const { dialect, isPostgres } = database
  const { table, integer, text, customType } = dialect
  const BYTES = isPostgres ? 'bytea' : 'blob'

  it('gives a custom column what the driver gives it', async () => {
    const samples = isPostgres
      ? {
          big: ['bigint', BIG],
          bytes: ['bytea', `'hi'`],
          exact: ['numeric', '1.10'],
          flag: ['boolean', 'true'],
          at: ['timestamptz', `'2020-02-29 23:59:59.123456+00'`],
          span: ['interval', `'1 day 2 hours'`],
          data: ['jsonb', `'{"a": [1]}'`],
          list: ['bigint[]', `'{${BIG},1}'`],
          spot: ['point', `'(1,2)'`],
        }
      : { whole: ['integer', 5], part: ['real', '0.1 + 0.2'], bytes: ['blob', `x'6869'`], vector: ['F32_BLOB(1)', `x'41424344'`], word: ['text', `'hi'`] }
    const columns = Object.entries(samples).map(([key, [type, value]]) => [key, [revealing(dialect, type), value]])
    const arrays = isPostgres ? { each: [revealing(dialect, 'bigint').array(), `'{${BIG}}'`] } : {}
    await compareWithSelect(database, 'customs', { ...Object.fromEntries(columns), ...arrays })
  })

  it('reads built-in columns as Drizzle does', async () => {
    await compareWithSelect(database, 'plain', isPostgres
      ? {
          spot: [dialect.point(), `'(0.1,2)'`],
          place: [dialect.point({ mode: 'xy' }), `'(1,2)'`],
          edge: [dialect.line(), `'{1,2,3}'`],
          span: [dialect.interval(), `'1 day 2 hours'`],
          time: [dialect.time({ withTimezone: true }), `'10:00:01.5+02'`],
          address: [dialect.inet(), `'127.0.0.1'`],
          padded: [dialect.char({ length: 4 }), `'ab'`],
          small: [dialect.real(), '0.1'],
          exact: [dialect.numeric(), '1.10'],
          quoted: [dialect.jsonb(), `to_jsonb('{"a": 1}'::text)`],
          words: [dialect.text().array(), `'{"a,b",c}'`],
        }
      : {
          exact: [dialect.numeric(), '0.1 + 0.2'],
          huge: [dialect.numeric(), '1e21'],
          part: [dialect.real(), '1e-7'],
          at: [integer({ mode: 'timestamp' }), 1583020799],
          data: [dialect.blob({ mode: 'json' }), `cast('[1]' as blob)`],
        })
  })

  it('writes what it reads, and follows relations by custom keys', async () => {
    const word = customType({ dataType: () => BYTES, toDriver: value => Buffer.from(value), fromDriver: value => Buffer.from(value).toString() })
    const raw = customType({ dataType: () => BYTES, fromDriver: value => Buffer.from(value) })
    const boxes = table('boxes', { code: word().primaryKey(), raw: raw() })
    const items = table('items', { name: text(), code: word() })
    const tables = {
      boxes,
      items,
      boxesRelations: relations(boxes, ({ many }) => ({ items: many(items) })),
      itemsRelations: relations(items, ({ one }) => ({ box: one(boxes, { fields: [items.code], references: [boxes.code] }) })),
    }
    await database.run(`create table boxes (code ${BYTES} primary key, raw ${BYTES})`, `create table items (name text, code ${BYTES})`)
    await database.insert(items, [{ name: 'Cup', code: 'h"\\i' }, { name: 'Pen', code: 'other' }])
    const modules = { own: { typeDefs: 'type Query { box: Boxes }', resolvers: { Query: { box: () => ({ code: 'h"\\i' }) } } } }
    const { query } = await serveTables(database, { tables }, { modules })

    const box = { code: 'h"\\i', raw: asJSON(Buffer.from([0, 255])) }
    expect(await query('mutation ($box: BoxesInsertInput!) { insertIntoBoxesSingle(values: $box) { code raw items { name code } } }', { box }))
      .toEqual({ insertIntoBoxesSingle: { ...box, items: [{ name: 'Cup', code: box.code }] } })
    expect(await query('{ items { box { code raw } } box { items { name } } }'))
      .toEqual({ items: [{ box }, { box: null }], box: { items: [{ name: 'Cup' }] } })
  })

  it('follows a relation by keys that a double would confuse', async () => {
    const key = () => isPostgres ? dialect.bigint({ mode: 'number' }) : integer()
    const owners = table('owners', { id: key().primaryKey(), name: text() })
    const pets = table('pets', { id: integer().primaryKey(), owner: key() })
    const petsRelations = relations(pets, ({ one }) => ({ keeper: one(owners, { fields: [pets.owner], references: [owners.id] }) }))
    await database.run(
      'create table owners (id bigint primary key, name text)',
      'create table pets (id integer primary key, owner bigint)',
      `insert into owners values (${BIG}, 'odd'), (${BIG} - 1, 'even')`,
      `insert into pets values (1, ${BIG}), (2, ${BIG} - 1), (3, null)`,
    )
    const { query } = await serveTables(database, { tables: { owners, pets, petsRelations }, maxRows: 5 })
    expect(await query('{ pets { keeper { name } } }')).toEqual({ pets: [{ keeper: { name: 'odd' } }, { keeper: { name: 'even' } }, { keeper: null }] })
  })

  it('writes nothing, or says that it has written, when `fromDriver` throws on the result', async () => {
    const broken = customType({ dataType: () => 'text', fromDriver: value => JSON.parse(value) })
    const notes = table('notes', { id: integer().primaryKey(), body: broken() })
    await database.run('create table notes (id integer primary key, body text)')
    const { ask, query } = await serveTables(database, { tables: { notes } })
    const { body, text } = await ask('mutation { insertIntoNotes(values: { id: 1, body: "{" }) { body } }')

    const isWritten = ['libSQL', 'D1'].includes(database.name)
    expect(body.errors[0].extensions).toEqual({ code: 'INTERNAL_SERVER_ERROR', ...isWritten && { written: true } })
    expect(await query('{ notesCount }')).toEqual({ notesCount: isWritten ? 1 : 0 })
    expect([text.includes('JSON'), takeLogs().includes('JSON')]).toEqual([false, true])
  })

  if (database.name !== 'PostgreSQL') return
  describeWith('postgis')('with PostGIS', () => {
    it('reads and writes a geometry', async () => {
      await database.run('create extension postgis')
      const { query, rows } = await compareWithSelect(database, 'places', {
        pair: [dialect.geometry({ type: 'point' }), `'point(0.1 2)'`],
        named: [dialect.geometry({ type: 'point', mode: 'xy' }), `'srid=4326;point(3 4)'`],
        area: [revealing(dialect, 'geography'), `'linestring(0 0, 1 1)'`],
      })
      expect(rows[0]).toMatchObject({ pair: [0.1, 2], named: { x: 3, y: 4 } })
      expect(await query('mutation { insertIntoThingsSingle(values: { id: 3, pair: [5, 6], named: { x: 7, y: 8 } }) { pair named } }'))
        .toEqual({ insertIntoThingsSingle: { pair: [5, 6], named: { x: 7, y: 8 } } })
    })
  })
})

it('keeps every digit of a custom bigint, where the driver is set to', async () => {
  const db = onBetterSQLite(new Sqlite(':memory:').defaultSafeIntegers())
  const database = { db, dialect: SQLITE, run: (...statements) => db.$client.exec(statements.join(';')) }
  const big = SQLITE.customType({ dataType: () => 'integer' })
  expect((await compareWithSelect(database, 'bigs', { big: [big(), BIG] })).rows[0]).toEqual({ big: BIG })
})
