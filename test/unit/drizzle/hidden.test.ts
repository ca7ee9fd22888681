import { RenameTypes } from '@graphql-tools/wrap'
import { relations } from 'drizzle-orm'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { takeLogs } from '../../helpers/console'
import { ALL_DATABASES, describeDatabases, serveTables, useBlog } from '../../helpers/drizzle'
import { serveRemote } from '../../helpers/servers'

// It costs more than a comparison does, so PostgreSQL evaluates it after the caller's conditions.
const ofMember = ({ user }) => ({ OR: [{ id: { eq: 0 } }, { folder: { members: { some: { userId: { eq: user } } } } }] })

describeDatabases(ALL_DATABASES, (database) => {
  const tables = useBlog(database)
  const { table, integer, text, float, numeric, primaryKey } = database.dialect
  const permissions = { anonymous: { comments: true, docs: { query: { where: ofMember }, update: true } } }

  it('answers a pattern that ends in a backslash alike, whatever a hidden row starts with', async () => {
    await database.insert(tables.docs, [{ id: 3, title: 'C:\\', folderId: 1 }])
    const ada = (await serveTables(database, { tables, permissions })).as('ada')
    const search = (operator, pattern) => ada(`query ($pattern: String) {
      docs(where: { title: { ${operator}: $pattern } }) { id }
      comments(where: { doc: { title: { ${operator}: $pattern } } }) { id }
    }`, { pattern })

    for (const operator of ['like', 'ilike']) {
      for (const pattern of ['pin\\', 'zzz\\', '%n\\\\\\']) expect(await search(operator, pattern)).toEqual({ docs: [], comments: [] })
      expect(await search(operator, 'C:\\')).toEqual({ docs: [{ id: 3 }], comments: [] })
    }
  })

  it('answers a pattern that is too long alike, whether or not a hidden row gets as far as it', async () => {
    await database.db.update(tables.docs).set({ title: 'a'.repeat(60_000) })
    const stranger = (await serveTables(database, { tables, permissions })).as('eve')
    const search = id => stranger(`query ($pattern: String) { docsCount(where: { id: { eq: ${id} }, title: { like: $pattern } }) }`, {
      pattern: '%a'.repeat(database.name === 'PGlite' ? 1000 : 60_000),
    })
    expect(await search(2)).toEqual(await search(99))
  })

  it.runIf(database.name === 'PostgreSQL')('raises no error for a hidden row whose collation refuses patterns', async () => {
    await database.run(
      `create collation any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`,
      'create table logins (id integer primary key, pin integer, email text collate any_case, owner_id text)',
      `insert into logins values (1, 4711, 'bob@example.test', 'bob')`,
    )
    const logins = table('logins', { id: integer().primaryKey(), pin: integer(), email: text(), ownerId: text() })
    const where = ({ user }) => ({ ownerId: { inArray: [user, 'team', 'public', 'other'] } })
    const ada = (await serveTables(database, { tables: { logins }, permissions: { anonymous: { logins: { query: { where }, delete: true } } } })).as('ada')

    const filter = '{ pin: { gt: 4000 }, email: { like: "b%" } }'
    expect(await ada(`{ logins(where: ${filter}) { id } loginsCount(where: ${filter}) }`)).toEqual({ logins: [], loginsCount: 0 })
    expect(await ada(`mutation { deleteFromLogins(where: ${filter}) { id } }`)).toEqual({ deleteFromLogins: [] })
  })

  it.runIf(database.name === 'PostgreSQL')('raises no error for a hidden row whose key overflows in a join', async () => {
    await database.run(
      'create table gauges (id integer primary key, level double precision)',
      'create table marks (id integer primary key, level numeric, owner_id text)',
      'insert into gauges values (1, 1)',
      `insert into marks values (1, 1, 'ada'), (2, 1e400, 'bob')`,
    )
    const gauges = table('gauges', { id: integer().primaryKey(), level: float() })
    const marks = table('marks', { id: integer().primaryKey(), level: numeric(), ownerId: text() })
    const gaugesRelations = relations(gauges, ({ one }) => ({ mark: one(marks, { fields: [gauges.level], references: [marks.level] }) }))
    const where = { ownerId: { inArray: ['ada', 'a', 'b', 'c', 'd', 'e', 'f', 'g'] }, id: { lt: 9 } }
    const { query } = await serveTables(database, {
      tables: { gauges, marks, gaugesRelations },
      permissions: { anonymous: { gauges: true, marks: { query: { where: { OR: [where, where] } } } } },
    })
    expect(await query('{ gauges(where: { mark: {} }) { mark { id } } }')).toEqual({ gauges: [{ mark: { id: 1 } }] })
  })

  it.runIf(database.name === 'PostgreSQL')('sums floats alike, however the rows lie', async () => {
    await database.run('create table weights (id integer primary key, grams double precision, secret integer)')
    const weights = table('weights', { id: integer().primaryKey(), grams: float(), secret: integer() })
    const permissions = { anonymous: { weights: { query: { columns: ['id', 'grams'], aggregate: true } } } }
    const { query } = await serveTables(database, { tables: { weights }, permissions })
    await database.insert(weights, [{ id: 1, grams: 0.1 }, { id: 2, grams: 0.2 }, { id: 3, grams: 0.3 }])

    const before = await query('{ weightsAggregate { sum { grams } } }')
    await database.run('update weights set secret = 1 where id = 1')
    expect(await query('{ weightsAggregate { sum { grams } } }')).toEqual(before)
  })

  it('does not order rows by a hidden key', async () => {
    await database.run('create table people (ssn text primary key, name text, age integer)')
    const people = table('people', { ssn: text().primaryKey(), name: text(), age: integer() })
    await database.insert(people, [{ ssn: '1', name: 'Cy', age: 5 }, { ssn: '2', name: 'Al', age: 5 }, { ssn: '3', name: 'Bo', age: 5 }])
    const byName = [{ name: 'Al' }, { name: 'Bo' }, { name: 'Cy' }]

    const hiddenByColumns = { permissions: { anonymous: { people: { query: { columns: ['name', 'age'] }, update: true } } } }
    const hiddenByRoles = { config: { roles: { anonymous: { deny: ['People.ssn'] } } } }
    for (const [options, settings] of [[hiddenByColumns], [{}, hiddenByRoles]]) {
      const { query } = await serveTables(database, { tables: { people }, ...options }, settings)
      expect(await query('{ people { name } tied: people(orderBy: { age: asc }) { name } }')).toEqual({ people: byName, tied: byName })
      expect(await query('mutation { updatePeople(set: { age: 5 }, where: { age: { eq: 5 } }) { name } }')).toEqual({ updatePeople: byName })
    }
  })

  it('breaks ties by a composite key', async () => {
    await database.run('create table seats (line integer, place integer, price integer, primary key (line, place))')
    const seats = table('seats', { line: integer(), place: integer(), price: integer() }, ({ line, place }) => [primaryKey({ columns: [line, place] })])
    await database.insert(seats, [[2, 1], [1, 2], [1, 1]].map(([line, place]) => ({ line, place, price: 5 })))
    const { query } = await serveTables(database, { tables: { seats } })
    expect(await query('{ seats(orderBy: { price: asc }) { line place } }')).toEqual({
      seats: [{ line: 1, place: 1 }, { line: 1, place: 2 }, { line: 2, place: 1 }],
    })
  })

  it.each([
    ['a null in a list', { folder: { members: { none: { userId: { inArray: [null] } } } } }],
    ['a promise that was not awaited', { folder: Promise.resolve({ id: { eq: 1 } }) }],
  ])('denies by a rule with %s', async (_, where) => {
    const { query } = await serveTables(database, { tables, permissions: { anonymous: { docs: { query: { where } } } } })
    expect(await query('{ docsCount }')).toEqual({ docsCount: 0 })
  })
})

describeDatabases(['better-sqlite3'], (database) => {
  const tables = useBlog(database)
  const REFUSED = expect.stringMatching(/^(?:GRAPHQL_VALIDATION_FAILED|BAD_USER_INPUT)/)
  const USES_OF_PRICE = [
    '{ docs { price } }',
    '{ docsAggregate { max { price } } }',
    '{ docsAggregate { avg { price } } }',
    '{ docs(where: { price: { gt: 500 } }) { id } }',
    '{ docs(where: { OR: [{ price: { gt: 500 } }] }) { id } }',
    '{ docs(orderBy: { price: desc }) { id } }',
    '{ commentsCount(where: { doc: { price: { gt: 500 } } }) }',
    'mutation { updateDocs(set: { title: "x" }, where: { price: { gt: 500 } }) { id } }',
  ]

  const remote = () => serveRemote(createSchema({ typeDefs: 'type Query { far: Int }' }))
  describe.each([
    ['alone', async () => ({})],
    ['beside a module', async () => ({ modules: { more: { typeDefs: 'type Query { near: Int }' } } })],
    ['beside a remote, with plugins', async () => ({ sources: { far: await remote() }, config: { plugins: [{}] } })],
    ['with renamed types', async () => ({ prefix: 'Db', config: { stitch: { db: { transforms: [new RenameTypes(name => `Db${name}`)] } } } })],
  ])('`roles` over a source that is %s', (_, settingsOf) => {
    async function queryAs(ruleOf, options) {
      const { prefix = '', config, ...settings } = await settingsOf()
      const roles = { anonymous: ruleOf(prefix) }
      return (await serveTables(database, { tables, ...options }, { ...settings, config: { ...config, roles } })).query
    }

    it('hides a denied column from totals, filters and orders', async () => {
      const query = await queryAs(prefix => ({ deny: [`${prefix}Docs.price`] }))
      for (const use of USES_OF_PRICE) expect(await query(use), use).toEqual(REFUSED)
      expect(await query('{ docs(where: { title: { eq: "Mine" } }, orderBy: { title: asc }) { id } docsAggregate { max { id } } }'))
        .toEqual({ docs: [{ id: 1 }], docsAggregate: { max: { id: 2 } } })
    })

    it('hides a column that is not allowed likewise', async () => {
      const types = ['Docs.id', 'Docs.title', 'Comments', 'DocsAggregate', 'DocsExtremes', 'DocsTotals']
      const query = await queryAs(prefix => ({ allow: ['Query.*', 'Mutation.*', ...types.map(name => prefix + name)] }))
      for (const use of USES_OF_PRICE) expect(await query(use), use).toEqual(REFUSED)
      expect(await query('{ docsCount(where: { title: { eq: "Mine" } }) }')).toEqual({ docsCount: 1 })
    })

    it('hides the count of a denied table, and filters through a denied relation', async () => {
      const query = await queryAs(prefix => ({ deny: [`${prefix}Comments`, `${prefix}Docs.folder`] }))
      for (const use of ['commentsCount', 'docsCount(where: { comments: { some: {} } })', 'docsCount(where: { folder: { id: { eq: 1 } } })']) {
        expect(await query(`{ ${use} }`), use).toEqual(REFUSED)
      }
    })

    it('shows a total that is allowed by name, without its rows', async () => {
      const query = await queryAs(prefix => ({ allow: ['Query.docsCount', 'Query.docsAggregate', `${prefix}DocsAggregate`, `${prefix}DocsTotals.price`] }))
      expect(await query('{ docsCount docsAggregate { sum { price } } }')).toEqual({ docsCount: 2, docsAggregate: { sum: { price: 910 } } })
    })

    it('keeps what `permissions` hides out of the view', async () => {
      const permissions = { anonymous: { comments: true, docs: { query: { columns: ['id'], aggregate: true }, update: true } } }
      const query = await queryAs(() => true, { permissions })
      for (const use of USES_OF_PRICE) expect(await query(use), use).toEqual(REFUSED)
      expect(takeLogs()).toBe('')
    })
  })
})
