import { createDrizzleSchema } from 'nuxt-graphql-stitch/drizzle'
import { useOrdersDatabase } from '../db'
import * as tables from '../db/tables'
import type { GraphQLContext } from '#graphql/context'

const own = ({ user }: GraphQLContext) => ({ ownerId: { eq: user } })

export const schema = createDrizzleSchema({
  tables,
  db: useOrdersDatabase,
  permissions: {
    admin: true,
    rep: {
      customers: { query: true },
      orders: {
        query: { where: own, aggregate: true },
        insert: { columns: ['amount', 'customerId'], check: { amount: { gt: 0 } }, preset: ({ user }) => ({ ownerId: user }) },
        delete: { where: { status: { eq: 'draft' } } },
      },
    },
  },
})
