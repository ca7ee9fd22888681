import { expectTypeOf } from 'vitest'
import type { GraphQLContext } from '#graphql/context'
import type { RemoteMiddleware } from '#graphql/middleware'
import type { Resolvers } from '#graphql/resolvers'

export default defineEventHandler(async (event) => {
  const { data } = await useServerGraphQLQuery(event, 'Private')
  expectTypeOf(data).toEqualTypeOf<{ serial: number, me: string | null, built: string | null } | undefined>()
  const { mutate } = await useServerGraphQLMutation(event, 'Bump')
  expectTypeOf((await mutate({ tag: '' })).data).toEqualTypeOf<{ bump: number } | undefined>()

  // @ts-expect-error There is no such operation.
  await useServerGraphQLQuery(event, 'Nope')
  // @ts-expect-error A required variable is missing.
  await useServerGraphQLQuery(event, 'Count')
  // @ts-expect-error A variable has the wrong type.
  await mutate({ tag: 1 })
  // @ts-expect-error There is no such field.
  return data?.nope
})

expectTypeOf<GraphQLContext['user']>().toEqualTypeOf<string | undefined>()

export const resolvers: Resolvers = {
  Query: {
    nextDay(_, { day }, { serial }) {
      expectTypeOf([day, serial] as const).toEqualTypeOf<readonly [Date, number]>()
      return day
    },
    // @ts-expect-error The field is a string.
    hello: () => 1,
  },
}

export const middleware: RemoteMiddleware = defineRemoteMiddleware({
  onRequest({ context, fetchOptions }) {
    fetchOptions.headers.authorization = context.user ?? ''
  },
})

defineGraphQLServer({ onOperation: ({ context }) => expectTypeOf(context.serial).toBeNumber() })
