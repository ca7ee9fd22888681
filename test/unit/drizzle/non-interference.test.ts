// Two databases that differ only in what a role cannot see must give that role the same replies, errors included.
import { relations } from 'drizzle-orm'
import { expect, it } from 'vitest'
import { takeLogs } from '../../helpers/console'
import { describeDatabases, range, serveTables } from '../../helpers/drizzle'
import { createRandom } from '../../helpers/random'

const TEXTS = ['pin 4711', 'Pin', 'p', 'zzz', 'a%b', 'C:\\', 'é', '', null]
const PATTERNS = ['pin\\', 'p\\', 'zzz\\', '%\\', '_\\', 'C:\\', 'p%', '%4711', '%', 'a\\%b', '\0', '%_'.repeat(30_000)]
const NUMBERS = [0, 1, 2, 3, 5, 2_147_483_647, null]
const FLOATS = [0.1, 0.2, 0.3, 1e16, -1e16, null]

/** What the role sees. `permissions` hides `pin`, `owner` and the keys of `tags`; `roles` hides `salary`. */
const VISIBLE = {
  teams: { columns: { id: NUMBERS, name: TEXTS }, relations: { notes: 'notes' } },
  notes: { columns: { id: NUMBERS, body: TEXTS, rank: NUMBERS, weight: FLOATS }, relations: { team: 'teams', tags: 'tags', events: 'events' } },
  tags: { columns: { label: TEXTS, note: NUMBERS }, relations: {} },
  events: { columns: { kind: TEXTS, note: NUMBERS }, relations: {} },
}
const HIDDEN_COLUMNS = { teams: ['owner'], notes: ['pin', 'salary'], tags: ['code'], events: ['owner'] }

function defineTables({ table, integer, text, float }) {
  const teams = table('teams', { id: integer().primaryKey(), name: text(), owner: text() })
  const notes = table('notes', { id: integer().primaryKey(), body: text(), rank: integer(), weight: float(), teamId: integer(), pin: integer(), salary: integer() })
  const tags = table('tags', { code: integer().primaryKey(), label: text(), note: integer(), owner: text() })
  const events = table('events', { kind: text(), note: integer(), owner: text() })
  const ofNote = child => relations(child, ({ one }) => ({ parent: one(notes, { fields: [child.note], references: [notes.id] }) }))
  return {
    teams,
    notes,
    tags,
    events,
    teamsRelations: relations(teams, ({ many }) => ({ notes: many(notes) })),
    notesRelations: relations(notes, ({ one, many }) => ({
      team: one(teams, { fields: [notes.teamId], references: [teams.id] }),
      tags: many(tags),
      events: many(events),
    })),
    tagsRelations: ofNote(tags),
    eventsRelations: ofNote(events),
  }
}

const DDL = [
  'create table teams (id integer primary key, name text, owner text)',
  'create table notes (id integer primary key, body text, rank integer, weight double precision, team_id integer, pin integer, salary integer)',
  'create table tags (code integer primary key, label text, note integer, owner text)',
  'create table events (kind text, note integer, owner text)',
  // A planner may read rows in the order of any of these.
  'create index by_team on notes (team_id, pin)',
  'create index by_rank on notes (rank, salary)',
  'create index by_owner on events (owner, note, kind)',
]

const own = ({ user }) => ({ owner: { inArray: [user, 'all', 'staff'] } })
const ofTable = (table, where, more = []) => ({
  query: { where, columns: [...Object.keys(VISIBLE[table].columns), ...more], aggregate: true },
  update: true,
  delete: true,
})
const permissions = { anonymous: {
  teams: { query: ofTable('teams', own).query },
  notes: ofTable('notes', context => ({ OR: [{ team: own(context) }, { id: { eq: -1 } }] }), ['salary']),
  tags: ofTable('tags', own),
  events: ofTable('events', own),
} }

function shuffled({ int }, items) {
  return items.map(item => [int(1000), item]).sort(([a], [b]) => a - b).map(([, item]) => item)
}

/** The odd ids are the role's. */
function generateRows({ pick, int }, isVisible, count) {
  const idOf = index => index * 2 - (isVisible ? 1 : 0)
  const noteId = () => isVisible ? idOf(1 + int(count)) : int(20)
  return {
    teams: range(3, index => ({ id: idOf(index), name: pick(TEXTS) })),
    notes: range(count, index => ({ id: idOf(index), body: pick(TEXTS), rank: pick(NUMBERS), weight: pick(FLOATS), teamId: idOf(1 + int(3)) })),
    tags: range(count, () => ({ label: pick(TEXTS), note: noteId() })),
    events: range(count, () => ({ kind: pick(TEXTS), note: noteId() })),
  }
}

/** The visible rows, with new hidden columns, among new hidden rows, in a new order on disk. */
function generateWorld(random, visible, hiddenCount) {
  const { int, pick } = random
  const hidden = generateRows(random, false, hiddenCount)
  return Object.fromEntries(Object.keys(visible).map((table) => {
    const rows = [
      ...visible[table].map(row => ({ ...row, owner: pick(['ada', 'all', 'staff']) })),
      ...hiddenCount ? hidden[table].map(row => ({ ...row, owner: 'bob' })) : [],
    ]
    const withSecrets = shuffled(random, rows).map((row, index) => ({ ...row, code: index, pin: int(9999), salary: int(9999) }))
    return [table, shuffled(random, withSecrets)]
  }))
}

function generateOperation(random) {
  const { pick, int, chance } = random
  const columnOf = table => chance(0.01) ? pick(HIDDEN_COLUMNS[table]) : pick(Object.keys(VISIBLE[table].columns))
  const variables = {}

  function filter(table, depth) {
    const related = Object.entries(VISIBLE[table].relations)
    if (depth < 2 && chance(0.3)) return `{ ${pick(['AND', 'OR'])}: [${range(2, () => filter(table, depth + 1))}] }`
    if (depth < 3 && related.length && chance(0.3)) {
      const [name, target] = pick(related)
      const inner = filter(target, depth + 1)
      return `{ ${name}: ${name === 'team' ? inner : `{ ${pick(['some', 'every', 'none'])}: ${inner} }`} }`
    }
    const column = columnOf(table)
    const values = VISIBLE[table].columns[column] ?? NUMBERS
    if (values === TEXTS && chance(0.6)) {
      const name = `p${Object.keys(variables).length}`
      variables[name] = pick(chance(0.75) ? PATTERNS.slice(0, -2) : PATTERNS)
      return `{ ${column}: { ${pick(['like', 'notLike', 'ilike', 'notIlike'])}: $${name} } }`
    }
    const value = () => JSON.stringify(pick(values.slice(0, -1)))
    const operator = pick(['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'inArray', 'notInArray', 'isNull'])
    const operand = operator === 'isNull' ? chance(0.5) : /array/i.test(operator) ? `[${range(2, value)}]` : value()
    return `{ ${column}: { ${operator}: ${operand} } }`
  }

  function listArgs(table) {
    const args = [
      chance(0.7) && `where: ${filter(table, 0)}`,
      chance(0.4) && `orderBy: { ${columnOf(table)}: ${pick(['asc', 'desc'])} }`,
      chance(0.4) && `limit: ${int(5)}`,
    ]
    return `(${args.filter(Boolean).join(' ')} offset: ${pick([0, 0, 1])})`
  }

  function selection(table, depth) {
    const related = Object.entries(VISIBLE[table].relations).filter(() => depth < 3 && chance(0.5))
    const nested = related.map(([name, target]) => `${name}${name === 'team' ? '' : listArgs(target)} ${selection(target, depth + 1)}`)
    return `{ ${columnOf(table)} ${columnOf(table)} ${nested.join(' ')} }`
  }

  const table = pick(['teams', 'notes', 'notes', 'tags', 'events'])
  const written = pick(['notes', 'tags', 'events'])
  const Written = written[0].toUpperCase() + written.slice(1)
  const textColumn = { notes: 'body', tags: 'label', events: 'kind' }[written]
  const kinds = [
    ...range(12, () => () => ['query', `${table}${listArgs(table)} ${selection(table, 0)}`]),
    ...range(3, () => () => ['query', `${table}Count(where: ${filter(table, 0)})`]),
    ...range(2, () => () => ['query', `notesAggregate(where: ${filter('notes', 0)}) { sum { weight rank } avg { weight } max { ${columnOf('notes')} } }`]),
    ...range(2, () => () => ['mutation', `update${Written}(set: { ${textColumn}: "pin" }, where: ${filter(written, 0)}) ${selection(written, 1)}`]),
    () => ['mutation', `deleteFrom${Written}(where: { AND: [${filter(written, 0)}, ${filter(written, 0)}] }) ${selection(written, 1)}`],
  ]
  const [type, field] = pick(kinds)()
  const declared = Object.keys(variables).map(name => `$${name}: String`)
  return { query: `${type} ${declared.length ? `(${declared})` : ''} { ${field} }`, variables }
}

describeDatabases(['PostgreSQL', 'better-sqlite3', 'libSQL'], (database) => {
  it('gives a role the same replies, whatever it cannot see', async () => {
    const tables = defineTables(database.dialect)
    await database.run(...DDL)
    const { ask } = await serveTables(database, { tables, permissions, maxRows: 40 }, { config: { roles: { anonymous: { deny: ['Notes.salary'] } } } })

    async function repliesIn(world, operations) {
      for (const [table, rows] of Object.entries(world)) {
        await database.run(`delete from ${table}`)
        await database.insert(tables[table], rows)
      }
      await database.run('analyze')
      const replies = []
      for (const { query, variables } of operations) {
        const { status, text } = await ask(query, variables, { 'x-user': 'ada' })
        replies.push(`${query}\n${status} ${text}`)
      }
      return replies
    }

    const random = createRandom(12)
    const seen = []
    for (let round = 0; round < 12; round++) {
      const visible = generateRows(random, true, 9)
      const operations = range(50, () => generateOperation(random))
      const alone = await repliesIn(generateWorld(random, visible, 0), operations)
      const crowded = await repliesIn(generateWorld(random, visible, random.pick([5, 40, 600])), operations)
      expect(crowded, `round ${round}`).toEqual(alone)
      seen.push(...alone)
    }

    // The operations must have reached data, and errors of several kinds.
    const share = pattern => seen.filter(reply => pattern.test(reply)).length / seen.length
    expect(share(/"data":\{"\w+":\[\{/)).toBeGreaterThan(0.3)
    for (const code of [/LIMIT_EXCEEDED/, /BAD_USER_INPUT/, /GRAPHQL_VALIDATION_FAILED/]) expect(share(code)).toBeGreaterThan(0)
    expect(takeLogs()).toBe('')
  })
})
