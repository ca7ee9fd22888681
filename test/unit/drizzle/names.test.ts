import { int, mysqlTable } from 'drizzle-orm/mysql-core'
import { integer, pgEnum, pgTable, text } from 'drizzle-orm/pg-core'
import { getNamedType, validateSchema } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { createDrizzleSchema } from '../../../src/runtime/drizzle'
import { describeDatabases, serveTables } from '../../helpers/drizzle'
import { serveRemote } from '../../helpers/servers'

const make = (tables, options) => createDrizzleSchema({ tables, db: () => expect.unreachable(), permissions: { admin: true }, ...options })
const tableOf = (name, columns) => pgTable(name, { id: integer().primaryKey(), ...columns })
const typeAt = (schema, ...path) => path.reduce((type, field) => getNamedType(type.getFields()[field].type), schema.getQueryType())

describe('generated names', () => {
  it.each(['Totals', 'Extremes', 'Aggregate', 'Filter', 'OrderBy', 'InsertInput'])('leave a table called invoice%s its own type', (suffix) => {
    const tables = { invoice: tableOf('invoice', { net: integer() }), [`invoice${suffix}`]: tableOf('other', { year: integer() }) }
    for (const entries of [Object.entries(tables), Object.entries(tables).toReversed()]) {
      const schema = make(Object.fromEntries(entries), { suffixes: { list: 'List' } })
      const own = typeAt(schema, `invoice${suffix}List`)
      expect([validateSchema(schema), own.name, Object.keys(own.getFields())]).toEqual([[], `Invoice${suffix}`, ['id', 'year']])
      expect(Object.keys(schema.getType(`Invoice${suffix}2`).getFields())).toContain(suffix === 'Aggregate' ? 'sum' : 'net')
    }
  })

  it('keep two enums apart, unless they have the same values', () => {
    const valuesBeside = (own) => {
      const shared = pgEnum('ticket_status', ['open', 'closed'])
      const schema = make({ ticket: tableOf('ticket', { status: text({ enum: own }) }), log: tableOf('log', { status: shared() }) })
      return ['ticket', 'log'].map(table => typeAt(schema, table, 'status')).map(type => `${type} ${type.getValues().map(({ name }) => name)}`)
    }
    expect(valuesBeside(['new', 'done'])).toEqual(['TicketStatusEnum new,done', 'TicketStatusEnum2 open,closed'])
    expect(valuesBeside(['open', 'closed'])).toEqual(['TicketStatusEnum open,closed', 'TicketStatusEnum open,closed'])
  })

  it.each([
    [{ lineItem: tableOf('a'), line_item: tableOf('b') }, 'The table "line_item" would be the type "LineItem", and so would the table "lineItem". Give it another key'],
    [{ query: tableOf('query') }, 'The table "query" would be the type "Query", which the schema needs. Give it another key'],
    [{ mutation: tableOf('mutation') }, 'The table "mutation" would be the type "Mutation"'],
    [{ string: tableOf('string') }, 'The table "string" would be the type "String"'],
  ])('are refused with the cure where tables clash (%#)', (tables, message) => {
    expect(() => make(tables)).toThrow(message)
  })
})

it('refuses MySQL by name', () => {
  expect(() => make({ users: mysqlTable('users', { id: int() }) })).toThrow('MySQL is not supported')
})

it.each([0, 1.5, Infinity, '10'])('refuses `maxRows: %j`', (maxRows) => {
  expect(() => make({ users: tableOf('users') }, { maxRows })).toThrow('`maxRows` must be a whole number')
})

describeDatabases(['better-sqlite3'], (database) => {
  const { table, integer } = database.dialect
  const tables = { subscription: table('subscription', { id: integer().primaryKey() }) }
  const documents = 'query Plans { subscription { id } } mutation Add { insertIntoSubscriptionSingle(values: { id: 1 }) { id } }'

  it.each([
    ['a module', async () => ({})],
    ['a module and a remote', async () => ({ sources: { far: await serveRemote(createSchema({ typeDefs: 'type Query { far: Int }' })) } })],
  ])('takes a table `subscription` for an ordinary type beside %s', async (_, settingsOf) => {
    await database.run('drop table if exists subscription', 'create table subscription (id integer primary key)')
    const billing = {
      typeDefs: 'extend type Subscription { label: String }',
      resolvers: { Subscription: { label: { selectionSet: '{ id }', resolve: ({ id }) => `#${id}` } } },
      middleware: { 'Subscription.label': async (_, next) => `${await next()}!` },
    }
    const { named, query } = await serveTables(database, { tables }, {
      ...await settingsOf(),
      documents,
      modules: { billing },
      server: { introspection: true },
      config: { responseCache: { session: () => null, ttl: 60_000 }, roles: { anonymous: { deny: ['Query.subscriptionCount'] } } },
    })

    expect((await named('Plans')).body.data).toEqual({ subscription: [] })
    await named('Add')
    expect((await named('Plans')).body.data).toEqual({ subscription: [{ id: 1 }] })
    expect(await query('{ subscription { label } __schema { subscriptionType { name } } }'))
      .toEqual({ subscription: [{ label: '#1!' }], __schema: { subscriptionType: null } })
  })

  it('refuses it beside a remote with subscriptions, and does not advise a prefix', async () => {
    const far = await serveRemote(createSchema({ typeDefs: 'type Query { far: Int } type Subscription { tick: Int }' }))
    await expect(serveTables(database, { tables }, { sources: { far } }))
      .rejects.toThrow(/Source "far" needs the root type "Subscription", but source "db" has an ordinary type.*its key in `tables`/)
  })

  it.each(['type', 'extend type'])('refuses it beside a module whose `%s Subscription` is the root', async (keyword) => {
    const chat = { typeDefs: `${keyword} Subscription { posted: Int }`, resolvers: { Subscription: { posted: { subscribe: () => [] } } } }
    await expect(serveTables(database, { tables }, { modules: { chat } }))
      .rejects.toThrow(/Module "chat" needs the root type "Subscription", but source "db" has an ordinary type.*its key in `tables`/)
  })
})
