import { delegateToSchema } from '@graphql-tools/delegate'
import { createStorage } from 'unstorage'
import { describe, expect, it, vi } from 'vitest'
import { boundedMemory } from '../../../src/runtime/server/pipeline/cache/store'
import { BLOG_DDL, describeDatabases, serveTables, useBlog } from '../../helpers/drizzle'
import { DATABASES } from '../../helpers/databases'

const documents = `
  query Docs { docs { id } }
  query DocCount { docsCount }
  query Featured { featured }
  query Comments { comments { id } }
  query Discussed { folders(where: { docs: { some: { comments: { some: {} } } } }) { id } }
  mutation Leave { deleteFromMembers(where: { userId: { eq: "ada" } }) { userId } }`
const ofMember = ({ user }) => ({ folder: { members: { some: { userId: { eq: user } } } } })
const permissions = {
  admin: true,
  anonymous: { folders: true, members: true, comments: true, docs: { query: { where: ofMember } } },
}
const modules = { home: {
  typeDefs: 'type Query { featured: Int }',
  resolvers: { Query: { featured: (_, __, context, info) => delegateToSchema({ schema: context.schemas.db, fieldName: 'docsCount', context, info }) } },
} }
const PUBLIC = { ttl: 60_000, public: true }

describeDatabases(['better-sqlite3'], (database) => {
  const tables = useBlog(database)

  describe.each([['by plans', []], ['through plugins', [{}]]])('the response cache, %s', (_, plugins) => {
    async function serve({ operations, storage, db = database.db, ...options } = {}) {
      const responseCache = { session: ({ user }) => user, ttl: 60_000, operations }
      const gateway = await serveTables({ db }, { tables, permissions, ...options }, { documents, modules, storage, config: { plugins, responseCache } })
      const get = (name, user = '', role = '') => gateway.send(`${gateway.url}/op/${name}`, { headers: { 'x-user': user, 'x-role': role } })
      const idsOf = async (...args) => Object.values((await get(...args)).body.data)[0].map(({ id }) => id)
      return { ...gateway, get, idsOf, admin: gateway.as('', 'admin') }
    }

    it('keeps rows that a rule function chose for their session, though the query is public', async () => {
      const { idsOf } = await serve({ operations: { Docs: PUBLIC } })
      const everyone = () => Promise.all(['', 'ada', 'bob'].map(user => idsOf('Docs', user)))
      for (let round = 0; round < 2; round++) expect(await everyone()).toEqual([[], [1], [2]])

      database.statements.length = 0
      expect([await everyone(), database.statements]).toEqual([[[], [1], [2]], []])
    })

    it.each(['DocCount', 'Featured'])('does so for %s, which selects no row', async (name) => {
      const { get } = await serve({ operations: { [name]: PUBLIC } })
      const countFor = async user => Object.values((await get(name, user)).body.data)[0]
      expect([await countFor('ada'), await countFor('eve'), await countFor('')]).toEqual([1, 0, 0])
    })

    it('keeps them from a CDN, and still shares what no rule function chose', async () => {
      const { get } = await serve({ operations: { Docs: PUBLIC, Comments: PUBLIC } })
      const headerOf = async (...args) => (await get(...args)).headers.get('cache-control')
      expect([await headerOf('Docs', 'ada'), await headerOf('Docs', 'ada'), await headerOf('Docs')]).toEqual(Array.from({ length: 3 }).fill('private, no-cache'))

      database.statements.length = 0
      expect([await headerOf('Comments', 'ada'), await headerOf('Comments', 'bob')]).toEqual(Array.from({ length: 2 }).fill('public, max-age=0, s-maxage=60'))
      expect(database.statements).toHaveLength(1)
    })

    it('drops rows when a membership that their rule follows is deleted, on every instance', async () => {
      const storage = createStorage({ driver: boundedMemory() })
      const [reader, writer] = [await serve({ storage }), await serve({ storage })]
      expect([await reader.idsOf('Docs', 'ada'), await writer.idsOf('Docs', 'ada'), database.statements.length]).toEqual([[1], [1], 1])
      await writer.named('Leave')
      expect(await reader.idsOf('Docs', 'ada')).toEqual([])
    })

    it('does not hand rows from before that to a caller who comes after', async () => {
      const { promise: gate, resolve: open } = Promise.withResolvers()
      const { idsOf, named } = await serve({ hooks: { docs: { query: { after: () => gate } } } })
      const early = idsOf('Docs', 'ada')
      await vi.waitUntil(() => database.statements.length)
      await named('Leave')
      const late = idsOf('Docs', 'ada')
      await idsOf('Comments')
      open()
      expect([await early, await late, await idsOf('Docs', 'ada')]).toEqual([[1], [], []])
    })

    it('drops rows that go by cascade, and no others', async () => {
      const { idsOf, admin } = await serve()
      expect(await idsOf('Comments')).toEqual([1, 2, 3])
      await admin('mutation { updateFolders(set: { name: "x" }, where: { id: { eq: 1 } }) { id } deleteFromMembers(where: { folderId: { eq: 2 } }) { userId } }')
      database.statements.length = 0
      expect([await idsOf('Comments'), database.statements]).toEqual([[1, 2, 3], []])

      await admin('mutation { deleteFromFolders(where: { id: { eq: 1 } }) { id } }')
      expect(await idsOf('Comments')).toEqual([3])
    })

    it('drops a result when a table that it only filters by changes', async () => {
      const { idsOf, admin } = await serve()
      expect(await idsOf('Discussed', '', 'admin')).toEqual([1, 2])
      await admin('mutation { deleteFromComments(where: { id: { eq: 3 } }) { id } }')
      expect(await idsOf('Discussed', '', 'admin')).toEqual([1])
    })

    it('does not keep what a lagging replica says', async () => {
      const { db: replica } = await DATABASES['better-sqlite3']({ casing: 'snake_case' })
      replica.$client.exec(BLOG_DDL.join(';'))
      const { idsOf } = await serve({ db: database.dialect.withReplicas(database.db, [replica]) })
      expect(await idsOf('Comments')).toEqual([1, 2, 3])
    })
  })
})
