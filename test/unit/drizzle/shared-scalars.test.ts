import { relations } from 'drizzle-orm'
import { GraphQLScalarType } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { expect, it } from 'vitest'
import { describeDatabases, serveTables } from '../../helpers/drizzle'

describeDatabases(['better-sqlite3'], (database) => {
  it('filters a relation by its own dates, where another source has the gateway\'s `DateTime`', async () => {
    const { table, integer } = database.dialect
    const events = table('events', { id: integer().primaryKey(), parent: integer(), at: integer({ mode: 'timestamp' }) })
    const eventsRelations = relations(events, ({ one, many }) => ({
      up: one(events, { fields: [events.parent], references: [events.id], relationName: 'tree' }),
      down: many(events, { relationName: 'tree' }),
    }))
    await database.run(
      'create table events (id integer primary key, parent integer, at integer)',
      `insert into events values (1, 1, ${Date.UTC(1989) / 1000}), (2, 1, ${Date.UTC(2020) / 1000})`,
    )
    const DateTime = new GraphQLScalarType({
      name: 'DateTime',
      parseValue: text => Date.parse(text) / 1000,
      serialize: seconds => new Date(seconds * 1000).toISOString(),
    })
    const clock = createSchema({ typeDefs: 'scalar DateTime type Query { now: DateTime }', resolvers: { DateTime } })
    const { query } = await serveTables(database, { tables: { events, eventsRelations } }, { sources: { clock } })

    expect(await query('{ now eventsSingle { down(where: { at: { gt: "2000-01-01T00:00:00.000Z" } }) { id at } } }'))
      .toEqual({ now: null, eventsSingle: { down: [{ id: 2, at: '2020-01-01T00:00:00.000Z' }] } })
  })
})
