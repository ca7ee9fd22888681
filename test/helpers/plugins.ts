import { getOperationAST, GraphQLError, parse, print } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { expect } from 'vitest'
import { ROUTES, startGateway } from './gateway'
import { serve, serveRemote, yogaFor } from './servers'

/** Always local. A post's `ownerId` is not in the schema. */
const BLOG = {
  typeDefs: `
    type Post { id: ID!, title: String, draft: String, next: Post }
    type Admin { wipe: Boolean }
    type Query { hello(name: String): String, posts: [Post!]!, broken: String, closed: String }
    type Mutation { admin: Admin }`,
  resolvers: {
    Query: {
      hello: (_, { name = 'world' }) => `Hello, ${name}`,
      posts: () => [{ id: '1', title: 'One', ownerId: 'ada' }, { id: '2', title: 'Two', ownerId: 'bob' }],
      broken: () => Promise.reject(new Error('SECRET')),
      closed: () => Promise.reject(new GraphQLError('Closed today')),
    },
    Post: { draft: post => `Draft ${post.id}` },
    Mutation: { admin: () => ({}) },
    Admin: { wipe: () => true },
  },
}

/** A remote in an app that has one, and otherwise part of the local schema. */
const SHOP = {
  typeDefs: `
    type Product { id: ID!, name: String, cost: Int, stock: Int }
    type Query { product: Product }
    type Mutation { restock: Product }`,
  resolvers: {
    Query: { product: () => ({ id: '1', name: 'Lamp', cost: 7 }) },
    Product: { stock: () => Promise.reject(new GraphQLError('Not counted')) },
    Mutation: { restock: () => ({ id: '1', name: 'Lamp', cost: 7 }) },
  },
}

export const APPS = ['no remote', 'a remote']

export const APPS_AND_ROUTES = APPS.flatMap(app => ROUTES.map(route => [app, route]))

/** A new schema, whose resolvers write their coordinates to `calls`. */
function schemaOf(parts, calls) {
  const resolvers = {}
  for (const [type, fields] of parts.flatMap(part => Object.entries(part.resolvers ?? {}))) {
    resolvers[type] ??= {}
    for (const [field, resolve] of Object.entries(fields)) {
      resolvers[type][field] = (...args) => {
        calls.push(`${type}.${field}`)
        return resolve(...args)
      }
    }
  }
  return createSchema({ typeDefs: parts.flatMap(part => part.typeDefs ?? []), resolvers })
}

async function startYoga({ plugins, blog, shop, textOf }) {
  const side = { calls: [], seen: [] }
  const yoga = yogaFor(schemaOf([BLOG, blog(side), SHOP, shop(side)], side.calls), {
    plugins: plugins(side),
    context: ({ request }) => ({ user: request.headers.get('x-user') }),
  })
  const { url, server } = await serve(yoga)

  async function post(target, body, headers) {
    const response = await fetch(target, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'accept': 'application/graphql-response+json', ...headers },
      body: JSON.stringify(body),
    })
    const text = await response.text()
    const isJSON = text.startsWith('{')
    return { status: response.status, headers: response.headers, text, body: isJSON ? JSON.parse(text) : undefined }
  }
  const ask = (query, variables, headers) => post(url, { query, variables }, headers)

  return Object.assign(side, {
    url,
    server,
    post,
    ask,
    run: (name, variables, headers) => ask(textOf(name), variables, headers),
    requestFor: name => ({ url, body: JSON.stringify({ query: textOf(name) }) }),
    stop: () => yoga.dispose(),
  })
}

async function startApp({ app, route, plugins, blog, shop, textOf, middleware, ...settings }) {
  const side = { calls: [], seen: [] }
  const blogParts = [BLOG, blog(side)]
  const shopParts = [SHOP, shop(side)]
  const remote = app === 'a remote' ? await serveRemote(schemaOf(shopParts, side.calls)) : undefined
  const sources = remote
    ? { blog: schemaOf(blogParts, side.calls), shop: { ...remote, middleware } }
    : { blog: schemaOf([...blogParts, ...shopParts], side.calls) }
  const gateway = await startGateway({
    ...settings,
    sources,
    config: { plugins: plugins(side) },
    createContext: event => ({ user: event.headers.get('x-user') }),
  })

  function requestFor(name) {
    const [url, params] = {
      named: [`${gateway.url}/op/${name}`, {}],
      inProcess: [`${gateway.origin}/in-process`, { name }],
      endpoint: [gateway.url, { query: `${textOf(name)} # ad hoc` }],
    }[route]
    return { url, body: JSON.stringify(params) }
  }

  return Object.assign(side, gateway, { remote, run: gateway.routes[route], requestFor })
}

/**
 * Starts Yoga alone, on one local schema, and the gateway with the same plugins.
 *
 * `plugins`, `blog` and `shop` are called once for each side, with its `calls` and with `seen`, a list for
 * the test's own use. The last two give `typeDefs` and `resolvers` to merge into that part of the schema.
 * A side's `run` sends one of the `documents`, which reaches the gateway by `route`.
 */
export async function startBoth({ documents, route = 'endpoint', blog = () => ({}), shop = () => ({}), ...rest }) {
  const textOf = name => print(getOperationAST(parse(documents), name))
  const settings = { ...rest, documents, route, blog, shop, textOf }
  const yoga = await startYoga(settings)
  const gateway = await startApp(settings)

  /** Yoga alone must give what the test expects, and the gateway what Yoga gave. */
  async function expectBoth(observe, expected) {
    const oracle = await observe(yoga)
    expect(oracle, 'Yoga alone').toEqual(expected)
    expect(await observe(gateway), 'The gateway').toEqual(oracle)
  }

  return { yoga, gateway, textOf, expectBoth }
}

/** A reply without the codes and locations, in which the gateway may differ from Yoga. */
export function outcomeOf({ body }) {
  return { data: body.data, errors: body.errors?.map(({ message, path }) => ({ message, path })) }
}

export function refusalOf({ status, body }) {
  return { status, messages: body.errors?.map(error => error.message) }
}

/** A promise that the test settles. */
export function createGate() {
  const gate = {}
  gate.opened = new Promise(resolve => gate.open = resolve)
  return gate
}
