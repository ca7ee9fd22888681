import { request as httpRequest } from 'node:http'
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client'
import { BatchHttpLink } from '@apollo/client/link/batch-http'
import { Client, fetchExchange } from '@urql/core'
import { buildClientSchema, getIntrospectionQuery, GraphQLError } from 'graphql'
import { auditServer } from 'graphql-http'
import { createSchema } from 'graphql-yoga'
import { createError, readBody, readMultipartFormData, setHeader, toWebRequest } from 'h3'
import { describe, expect, it, vi } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { codeOf, ROUTES, startGateway } from '../../../helpers/gateway'
import { readEvents, sleep } from '../../../helpers/servers'

const local = () => createSchema({
  typeDefs: `
    scalar Any
    enum Size { SMALL }
    type Tree { id: Int, tree: Tree }
    type Query { hello(name: String, size: Size, any: Any): String, tree: Tree, user: String, fail(how: String!): Any }
    type Mutation { ping(any: Any): String }
    type Subscription { count: Int }`,
  resolvers: {
    Query: {
      hello: (_, { name = 'world' }) => `Hello, ${name}`,
      tree: () => ({ id: 1 }),
      user: (_, __, { user }) => user,
      fail(_, { how }) {
        throw {
          own: new GraphQLError('Sold out', { extensions: { code: 'SOLD_OUT' } }),
          status: new GraphQLError('Teapot', { extensions: { http: { status: 418, headers: { 'x-tea': 'yes' } } } }),
          h3: createError({ status: 403, message: 'Not yours' }),
          bug: new Error('SECRET'),
          text: 'SECRET',
        }[how]
      },
    },
    Mutation: { ping: () => 'pong' },
    Subscription: { count: { async* subscribe() { yield* [{ count: 1 }, { count: 2 }] } } },
  },
})
const documents = `
  query Hello($name: String, $any: Any) { hello(name: $name, any: $any) }
  query User { user }
  query Fail($how: String!) { hello fail(how: $how) }
  query Deep { a: tree { tree { tree { tree { b: id } } } } }
  mutation Ping($any: Any) { ping(any: $any) }
  subscription Count { count }`
const nested = depth => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`)
const form = (operations, map = {}, files = {}) => {
  const body = new FormData()
  for (const [name, value] of Object.entries({ operations: JSON.stringify(operations), map: JSON.stringify(map), ...files })) body.append(name, value)
  return body
}

describe.each([['by plans', []], ['through plugins', [{}]]])('the server, %s', (_, plugins) => {
  const setUp = (server, settings = {}) => startGateway({ sources: { local: local() }, documents, privateDocuments: 'query Secret { user }', server, ...settings, config: { plugins, ...settings.config } })

  describe('speaks GraphQL over HTTP', () => {
    it('passing every audit of graphql-http', async () => {
      const { url } = await setUp({ introspection: true })
      const results = await auditServer({ url })
      expect(results.length).toBeGreaterThan(50)
      expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([])
    })

    it('to Apollo Client, in batches too', async () => {
      const { url: uri, server } = await setUp()
      let requests = 0
      server.on('request', () => requests++)
      for (const link of [new HttpLink({ uri }), new BatchHttpLink({ uri })]) {
        const client = new ApolloClient({ link, cache: new InMemoryCache() })
        const replies = await Promise.all(['a', 'b'].map(name => client.query({ query: gql('query ($name: String) { hello(name: $name) }'), variables: { name } })))
        expect(replies.map(({ data }) => data.hello)).toEqual(['Hello, a', 'Hello, b'])
      }
      expect(requests).toBe(3)
    })

    it('to urql', async () => {
      const client = new Client({ url: (await setUp()).url, exchanges: [fetchExchange], fetchSubscriptions: true })
      expect([(await client.query('{ hello }', {})).data, (await client.mutation('mutation { ping }', {})).data]).toEqual([{ hello: 'Hello, world' }, { ping: 'pong' }])
      expect(await new Promise(resolve => client.subscription('subscription { count }', {}).subscribe(({ data }) => resolve(data)))).toEqual({ count: 1 })
    })

    it.each(['/op/Count', '?query=subscription{count}'])('and SSE at %s', async (path) => {
      const response = await fetch((await setUp()).url + path, { headers: { accept: 'text/event-stream' } })
      expect(response.headers.get('cache-control')).toContain('private, no-store')
      expect(await Array.fromAsync(readEvents(response))).toEqual([{ event: 'next', data: { data: { count: 1 } } }, { event: 'next', data: { data: { count: 2 } } }, { event: 'complete' }])
    })

    it('choosing among the operations of a document', async () => {
      const { post, url } = await setUp()
      const query = 'query A { hello } query B { ...F } fragment F on Query { tree { id } }'
      expect((await post(url, { query, operationName: 'B' })).body).toEqual({ data: { tree: { id: 1 } } })
      expect((await post(url, { query, operationName: 'A' })).body).toEqual({ data: { hello: 'Hello, world' } })
      expect((await post(url, { query })).status).toBe(400)
    })
  })

  describe.each(ROUTES)('at the %s route', (route) => {
    it.each([
      ['own', 200, { message: 'Sold out', extensions: { code: 'SOLD_OUT' } }, ''],
      ['status', 418, { message: 'Teapot' }, ''],
      ['h3', 200, { message: 'Not yours', extensions: { code: 'FORBIDDEN', status: 403 } }, ''],
      ['bug', 200, { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }, '[graphql] Unexpected error at fail: SECRET'],
      ['text', 200, { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }, expect.stringMatching(/^[^\n]*SECRET[^\n]*$/)],
    ])('keeps the good fields when one throws: %s', async (how, status, error, logged) => {
      const gateway = await setUp()
      for (let run = 0; run < 4; run++) {
        const reply = await gateway.routes[route]('Fail', { how })
        expect([reply.status, reply.body]).toEqual([status, { data: { hello: 'Hello, world', fail: null }, errors: [{ ...error, path: ['fail'], locations: [{ line: 3, column: 3 }] }] }])
        expect(takeLogs()).toEqual(logged)
      }
    })

    it('refuses wrong variables', async () => {
      const reply = await (await setUp()).routes[route]('Fail', {})
      expect([reply.status, codeOf(reply), reply.body.errors[0].message, reply.body.data]).toEqual([400, 'BAD_USER_INPUT', 'Variable "$how" of required type "String!" was not provided.', undefined])
    })

    it.each([[createError({ status: 401, message: 'Sign in' }), 401, 'Sign in', ''], [new Error('SECRET'), 500, 'Unexpected error.', 'SECRET']])('answers a context that throws %s', async (error, status, message, logged) => {
      const reply = await (await setUp({}, { createContext: () => Promise.reject(error) })).routes[route]('User')
      expect([reply.status, reply.body.errors[0].message]).toEqual([status, message])
      expect(takeLogs()).toContain(logged)
    })

    it('reports each operation once, and is not changed by the report', async () => {
      const reports = []
      const onOperation = (report) => {
        reports.push({ ...report, errors: report.errors.map(error => error.originalError.message) })
        report.errors[0].message = 'changed'
        throw new Error('the audit log is down')
      }
      const { routes } = await setUp({}, { createContext: () => ({ user: 'ada' }), config: { onOperation } })
      expect((await routes[route]('Fail', { how: 'bug' })).body.errors[0].message).toBe('Unexpected error.')
      await expect.poll(() => reports).toMatchObject([{ name: 'Fail', type: 'query', variables: { how: 'bug' }, context: { user: 'ada' }, duration: expect.any(Number), errors: ['SECRET'] }])
      expect(takeLogs()).toContain('`onOperation` failed: the audit log is down')
    })
  })

  it('makes one context for a request, also for a batch', async () => {
    const createContext = vi.fn(async event => ({ user: event.headers.get('authorization') }))
    const { post, url } = await setUp({}, { createContext })
    expect((await post(url, [{ query: '{ user }' }, { query: '{ a: user }' }], { authorization: 'ada' })).body).toEqual([{ data: { user: 'ada' } }, { data: { a: 'ada' } }])
    expect(createContext).toHaveBeenCalledTimes(1)
  })

  describe('routes', () => {
    it.each(['', '/op/Ping'])('say why a body of another type is refused at "%s"', async (path) => {
      const { send, url } = await setUp()
      const { status, body } = await send(url + path, { method: 'POST', headers: { 'content-type': 'text/plain' }, body: 'x' })
      expect([status, body.errors[0].extensions.code]).toEqual([415, 'UNSUPPORTED_MEDIA_TYPE'])
    })

    it.each([
      ['GET', '/op/Ping', 405, 'METHOD_NOT_ALLOWED'],
      ['GET', '?query=mutation{ping}', 405, 'METHOD_NOT_ALLOWED'],
      ['PUT', '/op/Hello', 405, 'METHOD_NOT_ALLOWED'],
      ['GET', '/op/Nope', 404, 'OPERATION_NOT_FOUND'],
      ['GET', '/op/__proto__', 404, 'OPERATION_NOT_FOUND'],
      ['POST', '/op/Secret', 404, 'OPERATION_NOT_FOUND'],
      ['GET', '/op/Hello?variables={', 400, 'BAD_REQUEST'],
      ['GET', '/op/Hello?variables=[1]', 400, 'BAD_REQUEST'],
      ['GET', '?query={hello}&variables={', 400, 'BAD_REQUEST'],
      ['GET', '/op/Hello?client=00000000', 409, 'OPERATION_CHANGED'],
      ['GET', '/schema', 404, 'INTROSPECTION_DISABLED'],
    ])('answer %s %s with %i', async (method, path, status, code) => {
      const { send, url } = await setUp()
      const reply = await send(url + path, { method })
      expect([reply.status, codeOf(reply), reply.headers.get('cache-control')]).toEqual([status, code, 'private, no-store'])
    })

    it('take variables in a URL, whatever they hold', async () => {
      const { send, url } = await setUp()
      const name = 'a&b=c?d#e+f %20 é/🎉'
      expect((await send(`${url}/op/Hello?variables=${encodeURIComponent(JSON.stringify({ name }))}`)).body).toEqual({ data: { hello: `Hello, ${name}` } })
    })

    it('tell the composables alone which types an operation selects', async () => {
      const { send, url } = await setUp()
      expect([(await send(`${url}/op/Deep?client=`)).body.extensions, (await send(`${url}/op/Deep`)).body.extensions]).toEqual([{ types: ['Tree'] }, undefined])
    })

    it.each(['/op/Hello', '?query={hello}'])('keep %s out of caches, unless the app says otherwise', async (path) => {
      const { send, url } = await setUp({}, { middleware: [event => void (event.headers.has('x-public') && setHeader(event, 'cache-control', 'max-age=5'))] })
      expect([(await send(url + path)).headers.get('cache-control'), (await send(url + path, { headers: { 'x-public': '1' } })).headers.get('cache-control')]).toEqual(['private, no-store', 'max-age=5'])
    })

    it.each([
      ['reads the body', async event => void await readBody(event)],
      ['reads it as a form', async event => void await readMultipartFormData(event)],
      ['makes a web request and waits', async event => toWebRequest(event) && await sleep(30)],
      ['consumes the stream', async event => void await event.node.req.toArray()],
      ['only waits', () => sleep(30)],
    ])('complete when middleware %s', async (_, touch) => {
      const { routes } = await setUp({}, { middleware: [touch] })
      for (const route of ['named', 'endpoint']) expect((await routes[route]('Hello', { name: 'é' })).body).toEqual({ data: { hello: 'Hello, é' } })
    })
  })

  describe('in production', () => {
    it('has no GraphiQL, introspection or suggestions', async () => {
      const { send, ask, url } = await setUp()
      expect((await send(url, { headers: { accept: 'text/html' } })).text).not.toContain('GraphiQL')
      for (const query of ['{ __schema { types { name } } }', '{ ...F } fragment F on Query { a: __type(name: "Tree") { name } }']) expect(codeOf(await ask(query))).toBe('INTROSPECTION_DISABLED')
      expect((await ask('{ __typename }')).body).toEqual({ data: { __typename: 'Query' } })
      for (const [query, variables] of [['{ helo }'], ['{ hello(nam: "") }'], ['{ hello(size: SMAL) }'], ['{ tree }'], ['query ($s: Size) { hello(size: $s) }', { s: 'SMAL' }]]) {
        const { status, text } = await ask(query, variables)
        expect([status, text]).toEqual([400, expect.not.stringContaining('Did you mean')])
      }
    })

    it('has introspection and suggestions when they are turned on', async () => {
      const { send, ask, url } = await setUp({ introspection: true })
      expect((await send(`${url}/schema`)).text).toContain('type Tree {')
      expect((await ask('{ helo }')).body.errors[0]).toMatchObject({ message: expect.stringContaining('Did you mean "hello"?'), extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } })
    })

    it('can admit only its own public operations', async () => {
      const { app, post, send, ask, named, inProcess, url } = await setUp({ trustedOnly: true })
      const [hello, secret] = ['Hello', 'Secret'].map(name => app.operations.byName(name))
      const replies = [await named('Hello'), await post(url, { documentId: `sha256:${hello.own.hash}` }), await send(`${url}?documentId=sha256:${hello.own.hash}`), await ask(hello.text)]
      expect(replies.map(({ body }) => body)).toEqual(Array.from({ length: 4 }).fill({ data: { hello: 'Hello, world' } }))
      expect((await post(url, { documentId: `sha256:${hello.own.hash}`, query: '{ user }' })).body).toEqual({ data: { hello: 'Hello, world' } })

      const refused = [await ask('{ hello }'), await ask(secret.text), await post(url, { documentId: `sha256:${secret.own.hash}` })]
      expect(refused.map(reply => [reply.status, codeOf(reply)])).toEqual([[403, 'UNTRUSTED_DOCUMENT'], [403, 'UNTRUSTED_DOCUMENT'], [404, 'OPERATION_NOT_FOUND']])
      expect((await post(url, [{ query: '{ hello }' }])).body[0].errors[0].extensions.code).toBe('UNTRUSTED_DOCUMENT')
      expect((await inProcess('Secret')).body).toEqual({ data: { user: null } })
    })
  })

  describe('origins', () => {
    const evil = 'https://evil.example'
    const preflight = (gateway, origin) => gateway.send(`${gateway.url}/op/Ping`, { method: 'OPTIONS', headers: { origin, 'access-control-request-headers': 'authorization' } })
    const corsOf = ({ headers }) => ['origin', 'credentials', 'headers'].map(name => headers.get(`access-control-allow-${name}`))

    it('are closed by default', async () => {
      const gateway = await setUp()
      expect([corsOf(await preflight(gateway, evil)), corsOf(await gateway.ask('{ hello }', {}, { origin: evil }))].flat().filter(Boolean)).toEqual([])
    })

    it('open as `cors` says', async () => {
      const gateway = await setUp({ cors: { origin: 'https://app.example', credentials: true } })
      expect(corsOf(await preflight(gateway, 'https://app.example'))).toEqual(['https://app.example', 'true', 'authorization'])
      expect(corsOf(await preflight(gateway, evil))).toEqual([null, null, null])
      expect(corsOf(await (await setUp({ cors: true })).ask('{ hello }', {}, { origin: evil }))).toEqual(['*', null, null])
    })

    it.each([false, true])('cannot post a form from another site, with cors: %s', async (cors) => {
      const { send, url, origin } = await setUp({ cors })
      const query = 'mutation { ping }'
      for (const headers of [{ origin: evil }, { origin: 'null' }, { origin, 'sec-fetch-site': 'same-site' }]) {
        for (const [path, body] of [['', form({ query })], ['', new URLSearchParams({ query })], ['', JSON.stringify({ query })], ['/op/Ping', form({})], ['/op/Ping', undefined]]) {
          expect(codeOf(await send(url + path, { method: 'POST', headers, body }))).toBe('CROSS_SITE_REQUEST')
        }
      }
      for (const headers of [{ origin }, {}]) expect((await send(url, { method: 'POST', headers, body: form({ query }) })).body).toEqual({ data: { ping: 'pong' } })
    })
  })

  describe('limits', () => {
    const limits = { bodyBytes: 3000, uploadBytes: 6000, tokens: 100, depth: 3, aliases: 1, batch: 2 }
    const limitOf = ({ body }) => /graphql\.server\.limits\.(\w+)/.exec(body.errors?.[0].message)?.[1]

    it.each([
      ['depth', '{ tree { tree { tree { id } } } }'],
      ['depth', '{ tree { ...A } } fragment A on Tree { tree { ...B } } fragment B on Tree { tree { id } }'],
      ['depth', '{ tree { ...A } } fragment A on Tree { tree { ...A } }'],
      ['depth', '{ hello(any: [[{ a: [1] }]]) }'],
      ['aliases', '{ a: hello b: hello }'],
      ['aliases', '{ tree { ...A tree { ...A } } } fragment A on Tree { a: id }'],
      ['tokens', `{ ${'hello '.repeat(100)}}`],
      [undefined, '{ a: tree { tree { id } } hello(any: [[[1]]]) }'],
    ])('hold %s for %s', async (limit, query) => {
      expect(limitOf(await (await setUp({ limits })).ask(query))).toBe(limit)
    })

    it('spare the app\'s own operations and introspection', async () => {
      const { app, named, ask } = await setUp({ limits, introspection: true })
      expect([(await named('Deep')).body, (await ask(app.operations.byName('Deep').text)).body]).toEqual(Array.from({ length: 2 }).fill({ data: { a: { tree: null } } }))
      expect(buildClientSchema((await ask(getIntrospectionQuery())).body.data).getType('Tree')).toBeDefined()
      expect(limitOf(await ask('{ __schema { types { name } } tree { tree { tree { id } } } }'))).toBe('depth')
    })

    it('hold for batches', async () => {
      const { post, url } = await setUp({ limits })
      expect(limitOf(await post(url, Array.from({ length: 3 }).fill({ query: '{ hello }' })))).toBe('batch')
    })

    it.each(['', '/op/Ping'])('hold for variables, bodies and uploads at "%s"', async (path) => {
      const { post, send, url } = await setUp({ limits })
      const query = 'mutation ($any: Any) { ping(any: $any) }'
      const upload = (size, map = { 0: ['variables.any'] }) => send(url + path, { method: 'POST', body: form({ query, variables: { any: null } }, map, { 0: new Blob(['x'.repeat(size)]) }) })
      const withDepth = depth => post(url + path, { query, variables: { any: nested(depth) } })
      expect([await withDepth(3), await withDepth(4)].map(limitOf)).toEqual([undefined, 'depth'])

      const large = await post(url + path, { query, variables: { any: 'x'.repeat(3000) } })
      expect([large.status, limitOf(large), limitOf(await upload(6000)), (await upload(4000)).body]).toEqual([413, 'bodyBytes', 'uploadBytes', { data: { ping: 'pong' } }])
      for (const place of ['variables.any.99999999', '__proto__.polluted', 'variables']) expect((await upload(1, { 0: [place] })).status).toBe(400)
    })

    it.each(['', '/op/Ping'])('refuse a chunked body at "%s" before it ends', async (path) => {
      const request = httpRequest((await setUp({ limits })).url + path, { method: 'POST', headers: { 'content-type': 'application/json' } })
      request.on('error', () => {}).write(' '.repeat(3001))
      const response = await new Promise(resolve => request.on('response', resolve))
      expect([response.statusCode, limitOf({ body: await new Response(response).json() })]).toEqual([413, 'bodyBytes'])
    })
  })
})

describe('plugins', () => {
  const setUp = (plugins, settings) => startGateway({ sources: { local: local() }, documents, config: { plugins }, ...settings })

  it.each(ROUTES)('can refuse a request at the %s route', async (route) => {
    const { routes } = await setUp([{ onRequest: ({ request, endResponse }) => void (request.headers.has('authorization') || endResponse(new Response('Sign in', { status: 401 }))) }])
    expect(await routes[route]('Hello')).toMatchObject({ status: 401, text: expect.stringContaining('Sign in') })
    expect((await routes[route]('Hello', {}, { authorization: 'ada' })).body).toEqual({ data: { hello: 'Hello, world' } })
  })

  it.each(ROUTES)('can extend the context, add rules and set cookies at the %s route', async (route) => {
    const noTrees = context => ({ Field: node => void (node.name.value === 'tree' && context.reportError(new GraphQLError('No trees'))) })
    const { routes } = await setUp([{
      onContextBuilding: ({ extendContext }) => extendContext({ user: 'from a plugin' }),
      onValidate: ({ addValidationRule }) => addValidationRule(noTrees),
      onResponse: ({ response }) => response.headers.append('set-cookie', 'seen=1'),
    }])
    const reply = await routes[route]('User')
    expect([reply.body, reply.headers.getSetCookie()]).toEqual([{ data: { user: 'from a plugin' } }, ['seen=1']])
    expect((await routes[route]('Deep')).body.errors[0].message).toBe('No trees')
  })

  it('respect `ignoreRules` for the app\'s operations alone', async () => {
    const { named, endpoint } = await setUp([{}], { documents: 'query Loose($unused: Int) { hello }', ignoreRules: ['NoUnusedVariables'] })
    expect([(await endpoint('Loose')).status, (await named('Loose')).status]).toEqual([400, 200])
  })
})
