import { GraphQLError } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { expect, it, vi } from 'vitest'
import { startGateway } from '../../../helpers/gateway'

it('words a repeated ad-hoc request as it did the first', async () => {
  const fail = vi.fn((_, { status }) => status && new GraphQLError('No', { extensions: { http: { status } } }))
  const local = createSchema({ typeDefs: 'type Query { fail(status: Int!): Int }', resolvers: { Query: { fail } } })
  const { post, url } = await startGateway({ sources: { local } })
  const accepts = ['*/*', 'application/json', 'application/graphql-response+json, application/json', 'text/plain']
  const bodies = [...[{ status: 0 }, { status: 418 }, {}, 1].map(variables => ({ variables })), { other: 1 }]

  for (const [index, accept] of accepts.entries()) {
    for (const [position, body] of bodies.entries()) {
      const query = `query Q${index}_${position}($status: Int!) { fail(status: $status) }`
      async function send() {
        const { status, headers, text } = await post(url, { query, ...body }, { accept })
        return { status, text, headers: { ...Object.fromEntries(headers), date: undefined } }
      }
      expect(await send(), `${accept} ${JSON.stringify(body)}`).toEqual(await send())
    }
  }
  // Two of the bodies are valid, and each request runs once.
  expect(fail).toHaveBeenCalledTimes(accepts.length * 2 * 2)
})
