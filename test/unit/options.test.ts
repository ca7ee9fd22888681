import { expect, it } from 'vitest'
import { serverOptions } from '../../src/build/templates/server'
import { parseOptions } from '../../src/options'

it.each([
  [{ endpoint: 'graphql' }, 'graphql.endpoint  Expected a path'],
  [{ url: 'https://a.example' }, `graphql.url  Unknown option. An API elsewhere is a source: \`graphql: { schemas: {`],
  [{ clients: {} }, 'graphql.clients  Unknown option. An API elsewhere is a source'],
  [{ endpoint: 'https://a.example/graphql' }, 'at which this app answers. An API elsewhere is a source'],
  [{ shemas: {} }, 'graphql.shemas  Unknown option'],
  [{ schemas: { shop: { type: 'remote', url: 'shop.example' } } }, 'graphql.schemas.shop.url  Expected an http or https URL'],
  [{ schemas: { shop: { type: 'remote', timeout: '5s' } } }, 'graphql.schemas.shop.timeout'],
  [{ schemas: { shop: { type: 'distant' } } }, 'graphql.schemas.shop.type'],
  [{ schemas: { '../x': { type: 'local', path: 'a.ts' } } }, 'graphql.schemas.../x  Expected a letter'],
  [{ client: { cache: { storage: 'disk' } } }, 'graphql.client.cache.storage'],
  [{ codegen: { ignoreRules: ['Nope'] } }, 'graphql.codegen.ignoreRules.0'],
  [{ codegen: { scalars: { Day: { input: 'string' } } } }, 'graphql.codegen.scalars.Day.output'],
  [{ server: { cors: { origin: '*', credentials: true } } }, 'graphql.server.cors.credentials  With "*"'],
  [{ server: { limits: { depth: 0 } } }, 'graphql.server.limits.depth'],
])('names the path of a wrong option: %j', (options, message) => {
  expect(() => parseOptions(options)).toThrow(message)
})

it('reports all wrong options at once', () => {
  expect(() => parseOptions({ endpoint: 1, context: 2 })).toThrow(/2 GraphQL problems:\s+graphql\.endpoint .*\ngraphql\.context /)
})

it('is closed in production and open in development', () => {
  const options = parseOptions({})
  expect(serverOptions({ options, dev: false })).toMatchObject({ introspection: false, cors: false, endpoint: '/api/graphql' })
  expect(serverOptions({ options, dev: true })).toMatchObject({ introspection: true, cors: false })
})

it('takes a secret that is not there at build time', () => {
  expect(parseOptions({ schemas: { shop: { type: 'remote', url: undefined, headers: { 'x-key': undefined } } } }).schemas.shop).toMatchObject({ url: '', headers: { 'x-key': '' } })
})
