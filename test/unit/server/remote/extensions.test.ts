import { execute, parse } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { ROUTES, startGateway, useDelegation } from '../../../helpers/gateway'
import { sendJSON, serveRemote } from '../../../helpers/servers'

const shopSchema = createSchema({
  typeDefs: 'type Query { price(id: Int): Int } type Mutation { buy: Int }',
  resolvers: { Query: { price: () => 10 }, Mutation: { buy: () => 1 } },
})
const blogSchema = createSchema({ typeDefs: 'type Query { post: String }', resolvers: { Query: { post: () => 'p' } } })
const local = createSchema({
  typeDefs: 'type Query { hello: String } type Mutation { note: Int }',
  resolvers: { Query: { hello: () => 'hi' }, Mutation: { note: () => 2 } },
})
const documents = `
  query Price($id: Int) { price(id: $id) }
  query All { hello price post }
  query Hello { hello }
  mutation Twice { first: buy note second: buy }`

/** A remote whose replies have the `extensions` that `describeCall` gives for the call's number and variables. */
async function remoteThatSays(schema, describeCall) {
  const remote = await serveRemote(schema)
  remote.intercept = async (request, response) => {
    const number = remote.requests.length
    const { query, variables } = JSON.parse(Buffer.concat(await Array.fromAsync(request)).toString())
    const result = await execute({ schema, document: parse(query), variableValues: variables })
    sendJSON(response, 200, { ...result, extensions: describeCall(number, variables) })
  }
  return remote
}

async function setUp(config = {}, describeCall = cost => ({ cost })) {
  const shop = await remoteThatSays(shopSchema, describeCall)
  const blog = await remoteThatSays(blogSchema, () => ({ trace: 'SECRET' }))
  const sources = { local, shop: { ...shop, forwardExtensions: true }, blog }
  return { shop, ...await startGateway({ sources, documents, config }) }
}

describe.each([
  ['no plugin', {}],
  ['a plugin on resolvers', { plugins: [useDelegation()] }],
  ['a plugin on requests', { plugins: [{ onRequest() {}, onParams() {} }] }],
])('`forwardExtensions`, with %s', (_, config) => {
  it.each(ROUTES)('gives those of the remote that has it, and no other\'s, at the %s route', async (route) => {
    const call = (await setUp(config)).routes[route]
    for (const cost of [1, 2]) {
      expect((await call('Price')).body).toEqual({ data: { price: 10 }, extensions: { remotes: { shop: { cost } } } })
    }
    expect((await call('All')).body).toEqual({
      data: { hello: 'hi', price: 10, post: 'p' },
      extensions: { remotes: { shop: { cost: 3 } } },
    })
    expect((await call('Hello')).body).toEqual({ data: { hello: 'hi' } })
  })

  it('keeps them beside errors, and apart from our `types`, status and headers', async () => {
    const { shop, post, url } = await setUp(config)
    const extensions = { types: ['Forged'], http: { status: 418 } }
    shop.intercept = (_, response) => sendJSON(response, 200, { errors: [{ message: 'No' }], extensions })
    const { status, body } = await post(`${url}/op/Price?client=`, {})
    expect([status, body.errors[0].message]).toEqual([200, 'No'])
    expect(body.extensions).toEqual({ types: [], remotes: { shop: extensions } })
  })

  it('gives each of many callers at once its own', async () => {
    const { named } = await setUp(config, (_, variables) => ({ id: Object.values(variables)[0] }))
    const ids = [1, 2, 3, 4, 5, 6]
    const replies = await Promise.all(ids.map(id => named('Price', { id })))
    expect(replies.map(({ body }) => body.extensions.remotes.shop.id)).toEqual(ids)
  })
})

it('lays a later call\'s extensions over an earlier one\'s', async () => {
  const { named } = await setUp({}, number => ({ last: number, [`call${number}`]: true }))
  expect((await named('Twice')).body.extensions).toEqual({ remotes: { shop: { last: 2, call1: true, call2: true } } })
})

it.each(['Price', 'All'])('leaves the extensions of %s out of the response cache', async (name) => {
  const { named } = await setUp({ responseCache: { session: () => null, operations: { [name]: { ttl: 60_000 } } } })
  const [miss, hit] = [(await named(name)).body, (await named(name)).body]
  expect(miss).toMatchObject({ data: { price: 10 }, extensions: { remotes: { shop: { cost: 1 } } } })
  expect(hit).toEqual({ data: miss.data })
})
