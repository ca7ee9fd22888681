import { sql } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import * as lite from 'drizzle-orm/sqlite-core'
import { buildClientSchema, getIntrospectionQuery, graphql, printSchema } from 'graphql'
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { createDrizzleSchema } from '../../../src/runtime/drizzle'
import { takeLogs } from '../../helpers/console'
import { DATABASES, SQLITE_TABLES } from '../../helpers/databases'
import { codeOf, ROUTES, startGateway } from '../../helpers/gateway'
import { createRandom } from '../../helpers/random'
import { generateData, generateFilter, matches } from '../../helpers/shop-model'
import { describeWith } from '../../helpers/tools'

const own = context => ({ ownerId: { eq: context.user } })
const permissions = {
  admin: true,
  rep: {
    customers: { query: true },
    orders: {
      query: { columns: ['id', 'amount', 'status'], where: own, aggregate: true },
      insert: { columns: ['amount', 'status', 'customerId'], check: { amount: { gt: 0 } }, preset: context => ({ ownerId: context.user }) },
      update: { columns: ['amount', 'status', 'ownerId'], where: own, check: own },
      delete: { where: context => ({ AND: [own(context), { status: { eq: 'draft' } }] }) },
    },
  },
  anonymous: { customers: { insert: { columns: ['name', 'region'], preset: { region: 'web' } } } },
}
const [ADMIN, ADA] = [{ 'x-role': 'admin' }, { 'x-role': 'rep', 'x-user': 'ada' }]

for (const [name, open] of Object.entries(DATABASES)) {
  (/^postgres/i.test(name) ? describeWith('postgres') : describe)(`on ${name}`, { timeout: 120_000 }, () => {
    const statements = []
    const isPostgres = /^p/i.test(name)
    let database, db, tables

    beforeAll(async () => {
      database = await open({ casing: 'snake_case', logger: { logQuery: (text, params) => statements.push({ text, params }) } })
      ;({ db, tables } = database)
      for (const statement of database.ddl) await db[isPostgres ? 'execute' : 'run'](sql.raw(statement))
    }, 60_000)
    afterAll(() => database?.close())

    async function seed({ customers, orders }) {
      for (const table of ['orders', 'customers', 'samples']) await db.delete(tables[table])
      await db.insert(tables.customers).values(customers)
      await db.insert(tables.orders).values(orders)
      if (isPostgres) await db.execute(sql`select setval('orders_id_seq', 100), setval('customers_id_seq', 100)`)
      statements.length = 0
    }
    beforeEach(() => seed({
      customers: [{ id: 1, name: 'Acme' }, { id: 2, name: 'Bolt' }],
      orders: [[1, 10, 'draft', 'ada', 1], [2, 20, 'paid', 'ada', 1], [3, 500, 'draft', 'bob', 1], [4, 700, 'paid', 'bob', 2], [5, null, 'sent', 'ada', null]]
        .map(([id, amount, status, ownerId, customerId]) => ({ id, amount, status, ownerId, customerId })),
    }))

    async function setUp(options, settings) {
      const schema = createDrizzleSchema({ tables, db: context => context.db, permissions, ...options })
      const createContext = event => ({ db, role: event.headers.get('x-role') ?? undefined, user: event.headers.get('x-user') ?? undefined })
      const gateway = await startGateway({ sources: { db: schema }, server: { introspection: true }, createContext, ...settings })
      const as = headers => async (query, variables) => {
        const { body } = await gateway.ask(query, variables, headers)
        return body.errors ? `${body.errors[0].extensions?.code}: ${body.errors[0].message}` : body.data
      }
      return { ...gateway, schema, admin: as(ADMIN), ada: as(ADA), guest: as({}), as }
    }
    const stored = async () => (await db.select().from(tables.orders).orderBy(tables.orders.id)).map(({ id, amount, ownerId }) => `${id}:${amount}:${ownerId}`).join(' ')
    const UNTOUCHED = '1:10:ada 2:20:ada 3:500:bob 4:700:bob 5:null:ada'

    it('reads nested relations in one statement, with the selected columns alone and all values bound', async () => {
      const { admin } = await setUp()
      expect(await admin(`query ($name: String) { customers(where: { name: { ne: $name } }, orderBy: { name: desc }) {
        name top: orders(orderBy: [{ status: asc }, { amount: desc }], limit: 1, where: { amount: { lt: 654 } }) { id customer { name } } rest: orders(offset: 1) { ...F }
      } } fragment F on Orders { id ownerId @skip(if: true) }`, { name: `'; drop table orders; --` })).toEqual({ customers: [
        { name: 'Bolt', top: [], rest: [] },
        { name: 'Acme', top: [{ id: 3, customer: { name: 'Acme' } }], rest: [{ id: 2 }, { id: 3 }] },
      ] })
      expect(statements).toHaveLength(1)
      expect(statements[0].text).not.toMatch(/region|owner_id|drop|654/)
    })

    it('has single rows, counts and aggregates, and puts nulls last', async () => {
      expect(await (await setUp()).admin(`{ ordersSingle(orderBy: { amount: asc }, offset: 4) { id } none: ordersSingle(where: { id: { eq: 9 } }) { id } ordersCount(where: { status: { eq: paid } })
        ordersAggregate { sum { amount } avg { amount } min { amount ownerId } most: max { amount } } empty: ordersAggregate(where: { id: { inArray: [] } }) { sum { amount } } }`)).toEqual({
        ordersSingle: { id: 5 }, none: null, ordersCount: 2, empty: { sum: { amount: null } },
        ordersAggregate: { sum: { amount: 1230 }, avg: { amount: 307.5 }, min: { amount: 10, ownerId: 'ada' }, most: { amount: 700 } },
      })
    })

    it('keeps values exactly, in and out', async () => {
      const { admin } = await setUp()
      const values = {
        key: 'é"\\\n🎉', big: '9007199254740993', real: 0.1 + 0.2, flag: false, data: { list: [1, 'two', null], text: '"' }, phase: 'in-progress',
        ...isPostgres
          ? { exact: '12345678901234567890.000000000100', at: '2020-02-29T23:59:59.123456Z', day: '2020-02-29', local: '2020-02-29T23:59:59.000Z', grid: [[1, null], [3, 4]], bigs: ['9007199254740993'] }
          : { exact: '9007199254740993', at: '2020-02-29T23:59:59.123Z', bytes: 'AP8K' },
      }
      const selection = `{ ${Object.keys(values).join(' ')} }`
      const nulls = { ...Object.fromEntries(Object.keys(values).map(key => [key, null])), key: 'nulls' }
      expect(await admin(`mutation ($values: [SamplesInsertInput!]!) { insertIntoSamples(values: $values) ${selection} }`, { values: [values, nulls] })).toEqual({ insertIntoSamples: [values, nulls] })
      const where = Object.fromEntries(['big', 'exact', 'real', 'flag', 'at', 'phase'].map(key => [key, { eq: values[key], inArray: [values[key]] }]))
      for (let run = 0; run < 3; run++) expect(await admin(`query ($where: SamplesFilter) { samples(where: $where) ${selection} }`, { where })).toEqual({ samples: [values] })
      expect(await admin('{ samplesAggregate { sum { exact } max { at } } }')).toEqual({ samplesAggregate: { sum: { exact: values.exact }, max: { at: values.at } } })
      expect(await admin('mutation { insertIntoSamplesSingle(values: { key: "literal", big: 9007199254740993, data: { a: [1] } }) { big data } }')).toEqual({ insertIntoSamplesSingle: { big: '9007199254740993', data: { a: [1] } } })
      for (const wrong of ['phase: "nope"', 'at: "2021-02-30T00:00:00Z"', 'big: "1.5"']) expect(await admin(`mutation { insertIntoSamplesSingle(values: { key: "x", ${wrong} }) { key } }`)).toMatch(/^(?:BAD_USER_INPUT|GRAPHQL_VALIDATION_FAILED)/)
    })

    it.each(ROUTES)('holds row rules wherever a row can be seen or inferred, at the %s route', async (route) => {
      const documents = `query All { orders { id } ordersSingle(where: { id: { eq: 3 } }) { id } ordersCount ordersAggregate { max { amount } } customers { orders { id } }
        rich: customers(where: { orders: { some: { amount: { gt: 100 } } } }) { id } modest: customers(where: { orders: { every: { amount: { lt: 100 } } } }) { id } }`
      expect((await (await setUp({}, { documents })).routes[route]('All', {}, ADA)).body.data).toEqual({
        orders: [{ id: 1 }, { id: 2 }, { id: 5 }], ordersSingle: null, ordersCount: 3, ordersAggregate: { max: { amount: 20 } },
        customers: [{ orders: [{ id: 1 }, { id: 2 }] }, { orders: [] }], rich: [], modest: [{ id: 1 }, { id: 2 }],
      })
    })

    it('denies everything when a rule\'s value is undefined', async () => {
      const nobody = (await setUp()).as({ 'x-role': 'rep' })
      expect(await nobody('{ ordersCount }')).toEqual({ ordersCount: 0 })
      expect(await nobody('mutation { deleteFromOrders(where: { id: { gt: 0 } }) { id } }')).toEqual({ deleteFromOrders: [] })
      expect(await nobody('mutation { insertIntoOrders(values: { amount: 1 }) { id } }')).toMatch(/^FORBIDDEN/)
      for (const where of [undefined, () => undefined, { OR: [{ id: { gt: 0 } }, { ownerId: undefined }] }, { ownerId: { notInArray: [undefined] } }, { customer: { orders: { none: { ownerId: { eq: undefined } } } } }]) {
        expect(await (await setUp({ permissions: { rep: { customers: true, orders: { query: { where } } } } })).ada('{ ordersCount }')).toEqual({ ordersCount: 0 })
      }
      expect(await stored()).toBe(UNTOUCHED)
    })

    it('keeps a hidden column from being selected, filtered, ordered or aggregated, even without the gateway', async () => {
      const { ada, schema } = await setUp()
      for (const source of [
        '{ orders { ownerId } }', '{ orders(where: { OR: [{ ownerId: { eq: "bob" } }] }) { id } }', '{ orders(orderBy: { ownerId: asc }) { id } }', '{ ordersAggregate { max { ownerId } } }',
        '{ customers(where: { orders: { some: { customerId: { eq: 1 } } } }) { id } }', 'mutation { insertIntoOrders(values: { id: 9 }) { id } }', '{ samplesCount }', 'mutation { deleteFromCustomers(where: { id: { eq: 2 } }) { id } }',
      ]) {
        expect(await ada(source), source).toMatch(/^GRAPHQL_VALIDATION_FAILED/)
        expect((await graphql({ schema, source, contextValue: { db, role: 'rep', user: 'ada' } })).errors[0].extensions.code, source).toBe('FORBIDDEN')
      }
    })

    it('inserts under presets, and returns rows as they now are and as far as they may be seen', async () => {
      const { ada, guest } = await setUp()
      expect(await ada('mutation { insertIntoOrders(values: [{ amount: 7, customerId: 2 }, { amount: 8 }]) { amount status customer { orders { amount } } } }'))
        .toEqual({ insertIntoOrders: [{ amount: 7, status: 'draft', customer: { orders: [{ amount: 7 }] } }, { amount: 8, status: 'draft', customer: null }] })
      expect(await stored()).toMatch(/:7:ada \d+:8:ada$/)
      expect(await guest('mutation { insertIntoCustomersSingle(values: { name: "New", region: "mine" }) { __typename } }')).toEqual({ insertIntoCustomersSingle: null })
      expect((await db.select().from(tables.customers)).at(-1)).toMatchObject({ name: 'New', region: 'web' })

      const giver = await setUp({ permissions: { rep: { customers: true, orders: { query: { where: own }, update: true } } } })
      for (const [id, selection] of [[1, 'id'], [2, 'customer { id }']]) {
        expect(await giver.ada(`mutation { updateOrders(set: { ownerId: "bob" }, where: { id: { eq: ${id} } }) { ${selection} } }`)).toEqual({ updateOrders: [] })
      }
      expect(await stored()).toMatch(/^1:10:bob 2:20:bob/)
    })

    it('updates and deletes only what the rules reach', async () => {
      const { ada } = await setUp()
      expect(await ada('mutation { updateOrders(set: { amount: 1 }, where: { customer: { name: { eq: "Acme" } } }) { id amount } deleteFromOrders(where: { id: { gt: 0 } }) { id customer { name } } }'))
        .toEqual({ updateOrders: [{ id: 1, amount: 1 }, { id: 2, amount: 1 }], deleteFromOrders: [{ id: 1, customer: { name: 'Acme' } }] })
      expect(await stored()).toBe('2:1:ada 3:500:bob 4:700:bob 5:null:ada')
    })

    it.each([
      'insertIntoOrders(values: [{ amount: 5 }, { amount: 0 }])',
      'insertIntoOrdersSingle(values: { status: paid })',
      'updateOrders(set: { ownerId: "bob" }, where: { id: { gt: 0 } })',
    ])('writes nothing when `check` fails for %s', async (field) => {
      expect(await (await setUp()).ada(`mutation { ${field} { id } }`)).toMatch(/^FORBIDDEN: Your role may not write these values/)
      expect(await stored()).toBe(UNTOUCHED)
    })

    it('judges `check` on defaults and through relations', async () => {
      const { ada } = await setUp({ permissions: { rep: { orders: { query: true, insert: { check: { status: { eq: 'draft' }, customer: { name: { eq: 'Acme' } } } } } } } })
      const insert = customerId => ada(`mutation { insertIntoOrdersSingle(values: { ownerId: "x", customerId: ${customerId} }) { status } }`)
      expect([await insert(1), await insert(2)]).toEqual([{ insertIntoOrdersSingle: { status: 'draft' } }, expect.stringMatching(/^FORBIDDEN/)])
    })

    it('refuses an update or delete whose `where` is missing or empty', async () => {
      const { admin } = await setUp()
      for (const where of ['{}', '{ AND: [] }', '{ OR: [{}] }', '{ id: {} }', '{ id: { eq: $id }, amount: { gt: 0 } }', '{ id: { eq: null } }', '{ id: { notInArray: [] } }']) {
        for (const field of ['deleteFromOrders(', 'updateOrders(set: { amount: 0 }, ']) {
          expect(await admin(`mutation ${where.includes('$') ? '($id: Int)' : ''} { ${field}where: ${where}) { id } }`), where).toMatch(/^BAD_USER_INPUT/)
        }
      }
      expect([await admin('mutation { deleteFromOrders { id } }'), await stored()]).toEqual([expect.stringContaining('"where"'), UNTOUCHED])
    })

    it.each([
      ['insertIntoCustomers(values: { name: "Acme" })', '"customers" already has a row with this value for name.'],
      ['insertIntoOrders(values: { amount: 1 })', '"orders" needs a value for ownerId.'],
      ['insertIntoOrders(values: { ownerId: "a", amount: 1000000 })', '"orders" does not accept these values.'],
      ['deleteFromCustomers(where: { id: { eq: 1 } })', '"customers" would break a foreign key'],
    ])('explains the violation in %s without SQL', async (field, message) => {
      expect(await (await setUp()).admin(`mutation { ${field} { id } }`)).toContain(`CONSTRAINT_VIOLATION: ${message}`)
    })

    it('inserts in bulk all or nothing, past any limit on parameters', async () => {
      const { ada } = await setUp()
      const values = Array.from({ length: name === 'D1' ? 300 : 4500 }, (_, index) => ({ amount: index + 1, status: 'sent', customerId: 1 }))
      const insert = (rows, selection = 'amount') => ada(`mutation ($rows: [OrdersInsertInput!]!) { insertIntoOrders(values: $rows) { ${selection} } }`, { rows })
      for (const last of [{ amount: 0 }, { amount: 1, customerId: 99 }]) expect([await insert([...values, last]), await stored()]).toEqual([expect.stringMatching(/^FORBIDDEN|^CONSTRAINT/), UNTOUCHED])
      expect((await insert(values)).insertIntoOrders.map(({ amount }) => amount)).toEqual(values.map(({ amount }) => amount))
      expect((await insert(values.slice(0, 200), 'amount customer { id }')).insertIntoOrders.at(-1)).toEqual({ amount: 200, customer: { id: 1 } })
      expect(await ada('query ($amounts: [Int!]) { ordersCount(where: { status: { eq: sent }, amount: { inArray: $amounts } }) }', { amounts: values.slice(0, 250).map(({ amount }) => amount) })).toEqual({ ordersCount: 450 })
    })

    it('bounds lists and depth', async () => {
      const { admin } = await setUp({ limit: { default: 1, max: 3 }, relationLimit: { default: 2, max: 2 }, relationDepth: 1 })
      expect(await admin('{ customers { orders { id } } }')).toEqual({ customers: [{ orders: [{ id: 1 }, { id: 2 }] }] })
      for (const query of ['{ orders(limit: 4) { id } }', '{ orders(limit: -1) { id } }', '{ customers { orders(limit: 3) { id } } }', '{ orders { customer { orders { id } } } }', '{ ordersCount(where: { customer: { orders: { some: {} } } }) }', '{ orders(orderBy: { id: asc, amount: asc }) { id } }']) {
        expect(await admin(query), query).toMatch(/^BAD_USER_INPUT/)
      }
    })

    it('runs hooks around the default, under the rules', async () => {
      const { ada } = await setUp({ hooks: { orders: {
        query: { before: ({ args }) => ({ ...args, where: { amount: { gt: 15 } } }), after: rows => rows.map(row => ({ ...row, amount: row.amount * 2 })) },
        count: { resolve: async ({ context }, run) => await run({ where: { status: { eq: 'paid' } } }) + context.user.length },
      }, customers: { query: { resolve: () => [{ id: 1 }] } } } })
      expect(await ada('{ orders { amount customer { name } } ordersCount customers { orders { id } } }'))
        .toEqual({ orders: [{ amount: 40, customer: { name: 'Acme' } }], ordersCount: 4, customers: [{ orders: [{ id: 1 }, { id: 2 }] }] })
    })

    it('can be extended by a module, with a field and with an action', async () => {
      const modules = { billing: {
        typeDefs: 'extend type Orders { tax: Float } type Mutation { pay(id: Int!): Orders }',
        resolvers: {
          Orders: { tax: { selectionSet: '{ amount }', resolve: ({ amount }) => amount / 5 } },
          Mutation: { pay: async (_, { id }) => (await db.update(tables.orders).set({ status: 'paid' }).where(sql`id = ${id}`).returning())[0] },
        },
      } }
      const { ada, guest } = await setUp({}, { modules })
      expect(await ada('{ orders(limit: 1) { tax } }')).toEqual({ orders: [{ tax: 2 }] })
      expect(await ada('mutation { pay(id: 1) { status customer { orders { id } } } }')).toEqual({ pay: { status: 'paid', customer: { orders: [{ id: 1 }, { id: 2 }] } } })
      expect(await guest('{ orders { tax } }')).toMatch(/^GRAPHQL_VALIDATION_FAILED/)
    })

    it('masks a failure of the database', async () => {
      const { ask } = await setUp({ tables: { ...tables, missing: isPostgres ? pg.pgTable('missing', { id: pg.integer() }) : lite.sqliteTable('missing', { id: lite.integer() }) } })
      const reply = await ask('{ missingCount }', {}, ADMIN)
      expect([codeOf(reply), /select/.test(reply.text), takeLogs()]).toEqual(['INTERNAL_SERVER_ERROR', false, expect.stringContaining(name === 'better-sqlite3' ? 'no such table' : 'Failed query')])
    })

    it('leaks and loses no row, for random filters and rules', async () => {
      const random = createRandom(8)
      const schema = createDrizzleSchema({ tables, db: () => db, permissions: { anonymous: {
        customers: { query: { where: ({ rules }) => rules.customers } },
        orders: { query: { where: ({ rules }) => rules.orders, aggregate: true }, delete: { where: ({ rules }) => rules.delete } },
      } } })
      const ids = rows => rows.map(({ id }) => ({ id }))

      for (let round = 0; round < (name === 'D1' ? 6 : 25); round++) {
        const data = generateData(random)
        await seed(data)
        for (let step = 0; step < 5; step++) {
          const [rules, filters] = [0, 1].map(() => ({ customers: generateFilter(random, 'customers'), orders: generateFilter(random, 'orders'), delete: generateFilter(random, 'orders') }))
          const seen = { customers: data.customers.filter(row => matches(row, rules.customers, data)), orders: data.orders.filter(row => matches(row, rules.orders, data)) }
          const [customers, orders] = ['customers', 'orders'].map(table => seen[table].filter(row => matches(row, filters[table], seen)))
          const run = source => graphql({ schema, source, variableValues: { c: filters.customers, o: filters.orders }, contextValue: { rules } }).then(result => JSON.parse(JSON.stringify(result)))
          const label = JSON.stringify({ rules, filters })

          expect(await run(`query ($c: CustomersFilter, $o: OrdersFilter) { customers(where: $c) { id orders(where: $o) { id } } orders(where: $o) { id customer { id } }
            ordersCount(where: $o) ordersAggregate(where: $o) { sum { id } } }`), label).toEqual({ data: {
            customers: customers.map(({ id }) => ({ id, orders: ids(orders.filter(order => order.customerId === id)) })),
            orders: orders.map(({ id, customerId }) => ({ id, customer: ids(seen.customers).find(customer => customer.id === customerId) ?? null })),
            ordersCount: orders.length,
            ordersAggregate: { sum: { id: orders.reduce((sum, { id }) => sum + id, null) } },
          } })
          if (step < 4) continue
          const doomed = orders.filter(row => matches(row, rules.delete, data))
          const { data: { deleteFromOrders } } = await run('mutation ($o: OrdersFilter!) { deleteFromOrders(where: $o) { id } }')
          expect([deleteFromOrders.sort((a, b) => a.id - b.id), ids(await db.select().from(tables.orders).orderBy(tables.orders.id))], label).toEqual([ids(doomed), ids(data.orders.filter(row => !doomed.includes(row)))])
        }
      }
    })
  })
}

describe('the schema', () => {
  const make = options => createDrizzleSchema({ tables: SQLITE_TABLES, db: () => expect.unreachable(), permissions, ...options })
  const rootsOf = schema => [schema.getQueryType(), schema.getMutationType()].flatMap(root => Object.keys(root?.getFields() ?? {}))

  it('shows each role only what it is granted', async () => {
    const { ask } = await startGateway({ sources: { db: make() }, server: { introspection: true }, createContext: event => ({ role: event.headers.get('x-role') }) })
    const viewOf = async headers => buildClientSchema((await ask(getIntrospectionQuery(), {}, headers)).body.data)
    const rep = await viewOf(ADA)
    expect(rootsOf(rep).filter(field => /orders/i.test(field))).toEqual(['orders', 'ordersSingle', 'ordersCount', 'ordersAggregate', 'insertIntoOrders', 'insertIntoOrdersSingle', 'updateOrders', 'deleteFromOrders'])
    expect([Object.keys(rep.getType('Orders').getFields()), /samples|IntoCustomers/i.test(printSchema(rep))]).toEqual([['id', 'amount', 'status', 'customer'], false])
    expect(rootsOf(await viewOf({}))).toEqual(['_empty', 'insertIntoCustomers', 'insertIntoCustomersSingle'])
    expect(codeOf(await ask('{ __typename }', {}, { 'x-role': 'intern' }))).toBe('FORBIDDEN')
  })

  it('follows its options', () => {
    const schema = make({ permissions: { admin: true }, mutations: false, suffixes: { list: 'List', single: '' }, exclude: { tables: ['samples'], relations: ['customers.orders'] } })
    expect(rootsOf(schema)).toEqual(['customersList', 'customers', 'customersCount', 'customersAggregate', 'ordersList', 'orders', 'ordersCount', 'ordersAggregate'])
    expect([schema.getType('Customers').getFields().orders, String(schema.getType('Orders').getFields().customer.type)]).toEqual([undefined, 'Customers'])
  })

  it.each([
    [{ permissions: undefined }, '`permissions` is required'],
    [{ permissions: { rep: { order: true } } }, '`permissions.rep.order` is unknown'],
    [{ permissions: { rep: { orders: { query: { were: {} } } } } }, '`permissions.rep.orders.query.were` is unknown'],
    [{ permissions: { rep: { orders: { query: { columns: ['nope'] } } } } }, 'names "nope", which is no column'],
    [{ exclude: { tables: ['nope'] } }, '`exclude` names "nope"'],
    [{ suffixes: { single: '' } }, 'Two fields would be called "Query.customers"'],
    [{ limit: { default: 5, max: 2 } }, '`limit` needs whole numbers'],
    [{ tables: {} }, '`tables` must hold'],
    [{ db: {} }, '`db` must be a function'],
  ])('refuses %j', (options, message) => {
    expect(() => make(options)).toThrow(message)
  })
})
