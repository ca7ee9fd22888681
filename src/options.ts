import { specifiedRules } from 'graphql'
import * as z from 'zod'
import { ENDPOINT_HINT, unknownOption } from './build/option-hints'
import { SetupError } from './build/problems'

const MB = 1024 * 1024

const path = z.string().min(1)
const count = z.int().positive()
const graphqlName = z.string().regex(/^[_a-z]\w*$/i, 'Expected a GraphQL name')
const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'Expected an HTTP header name')
// `process.env.TOKEN` is undefined where a secret only exists at run time.
const setting = z.string().optional().transform(value => value ?? '')
const headers = z.record(headerName, setting).default({})

const localSource = z.strictObject({
  type: z.literal('local'),
  /** A file that exports a `GraphQLSchema` as `schema`. */
  path,
})

const remoteSource = z.strictObject({
  type: z.literal('remote'),
  /** Set or replaced at start-up by `NUXT_GRAPHQL_SCHEMAS_<NAME>_URL`. */
  url: setting.refine(url => !url || (/^https?:\/\//i.test(url) && URL.canParse(url)), 'Expected an http or https URL'),
  /** Sent with every call, and never to the browser. Empty ones are left out. */
  headers,
  /** A file that default-exports a `RemoteMiddleware`. */
  middleware: path.optional(),
  /** A snapshot of the remote's schema, as SDL or introspection JSON. If it exists, the build needs no network. */
  sdl: path.optional(),
  /** Headers of the caller that go upstream. */
  forwardHeaders: z.array(headerName.toLowerCase()).default([]),
  /** Whether the remote's cookies reach the caller. */
  forwardSetCookie: z.boolean().default(false),
  /** Whether the `extensions` of the remote's replies reach the caller, under `extensions.remotes.<name>`. */
  forwardExtensions: z.boolean().default(false),
  /** Whether visitors share equal queries in flight. Default: only if the middleware has no `onResponse`. */
  dedupe: z.boolean().optional(),
  /** Milliseconds for one attempt, the body included. */
  timeout: count.max(2 ** 31 - 1).default(30_000),
  /** Further attempts after a failed query. Mutations are never repeated. */
  retry: z.int().min(0).max(10).default(0),
  /** The largest reply that is read, after decompression. */
  maxResponseBytes: count.default(32 * MB),
  /** After `failures` failed calls in a row, calls fail at once for `cooldown` milliseconds. */
  circuitBreaker: z.union([
    z.literal(false),
    z.strictObject({ failures: count.default(5), cooldown: count.default(5000) }),
  ]).prefault({}),
  /** `'Shop'` turns the type `Product` into `ShopProduct` and the root field `products` into `shopProducts`. */
  prefix: z.string().regex(/^[a-z]\w*$/i, 'Expected a letter, then letters, digits or underscores').optional(),
  /** How the remote serves subscriptions. `'ws'` needs `graphql-ws` and `ws`. */
  subscriptions: z.enum(['sse', 'ws']).default('sse'),
  /** With false, the remote is not in the public schema, and is reachable only at `context.schemas`. */
  mount: z.boolean().default(true),
})

const subgraph = remoteSource.omit({ type: true, sdl: true, prefix: true, mount: true })

const supergraphSource = z.strictObject({
  type: z.literal('supergraph'),
  /** A Federation supergraph file. Needs `@graphql-tools/federation`. */
  sdl: path,
  /** A remote's options for each subgraph, by its name in the file. `url` defaults to the file's. */
  subgraphs: z.record(z.string(), subgraph).default({}),
  prefix: remoteSource.shape.prefix,
  mount: remoteSource.shape.mount,
})

const sourceName = z.string().regex(/^[a-z][\w-]*$/i, 'Expected a letter, then letters, digits, hyphens or underscores')

const typeText = z.string().trim().min(1)
const scalar = z.union([typeText, z.strictObject({
  /** The type of the scalar in variables. */
  input: typeText,
  /** The type of the scalar in results, which are JSON. */
  output: typeText,
  /** The type of the scalar inside resolvers, where it differs: `Date`, say. */
  server: typeText.optional(),
})])

const ruleNames = specifiedRules.map(rule => rule.name.replace(/Rule$/, ''))
const ruleName = z.string().transform(name => name.replace(/Rule$/, '')).pipe(z.enum(ruleNames))

const codegen = z.strictObject({
  /** Where operations are, relative to each layer's root. */
  documents: z.union([path, z.array(path)]).default('**/*.gql').transform(patterns => [patterns].flat()),
  /** Where the stitched SDL is written, for editors and reviews. */
  saveSchema: z.union([path, z.literal(false)]).default('server/graphql/schema.graphql'),
  /** TypeScript types of custom scalars. An unmapped scalar is `unknown`. */
  scalars: z.record(graphqlName, scalar).default({}),
  /** The TypeScript type that resolvers use for an object type, such as `'~~/server/db#ReviewRow'`. */
  mappers: z.record(graphqlName, typeText).default({}),
  /** Whether `#graphql/zod` is generated. */
  zod: z.boolean().default(true),
  /** Validation rules of graphql-js to skip, such as `OverlappingFieldsCanBeMerged`. */
  ignoreRules: z.array(ruleName).default([]),
  /** Extra GraphQL Codegen outputs. Needs `@graphql-codegen/cli`. */
  generates: z.record(path, z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())])).default({}),
})

const client = z.strictObject({
  /** Sent with every call of a composable. These are public. */
  headers,
  /** How the browser sends queries. `'POST'` keeps variables out of URLs. */
  method: z.enum(['GET', 'POST']).default('GET'),
  cache: z.strictObject({
    /** Whether a query reuses a result that is younger than `ttl`. */
    enabled: z.boolean().default(false),
    ttl: z.number().min(0).default(60_000),
    /** Milliseconds after `ttl` in which a result is still shown at once, while a new one is fetched. */
    staleWhileRevalidate: z.number().min(0).default(0),
    storage: z.enum(['memory', 'localStorage']).default('memory'),
  }).prefault({}),
  subscriptions: z.strictObject({
    /** Whether all subscriptions of a page share one connection. Needs sticky sessions. */
    singleConnection: z.boolean().default(false),
  }).prefault({}),
})

const origin = z.string().refine(
  value => value === '*' || (URL.canParse(value) && new URL(value).origin === value),
  'Expected "*" or an origin with no path, such as "https://app.example"',
)

const cors = z.strictObject({
  origin: z.union([origin, z.array(origin).min(1)]).transform(origins => [origins].flat()),
  /** Whether those origins may send cookies. */
  credentials: z.boolean().default(false),
}).refine(
  ({ origin, credentials }) => !(credentials && origin.includes('*')),
  { path: ['credentials'], message: 'With "*", any site could act as your visitors. List the origins instead' },
)

const server = z.strictObject({
  /** Default: on in development. */
  graphiql: z.boolean().optional(),
  /** Introspection, the `/schema` route and field suggestions. Default: on in development. */
  introspection: z.boolean().optional(),
  /** Admit only the app's own public operations. */
  trustedOnly: z.boolean().default(false),
  /** Which other origins may call the endpoint. `true` is any origin, without cookies. */
  cors: z.union([z.boolean(), cors]).default(false),
  /** Whether operations that repeat are compiled. Otherwise graphql-js runs them. */
  jit: z.boolean().default(true),
  /** Whether a production build obeys NUXT_GRAPHQL_MOCK. Development always does. */
  allowMock: z.boolean().default(false),
  limits: z.strictObject({
    bodyBytes: count.default(2 * MB),
    uploadBytes: count.default(50 * MB),
    tokens: count.default(15_000),
    depth: count.max(500).default(20),
    aliases: z.int().min(0).default(100),
    batch: z.int().min(0).default(10),
    /** Open subscriptions on one instance. */
    streams: count.default(10_000),
    /** What a stream holds for a reader that has fallen behind. */
    streamBufferBytes: count.default(MB),
  }).prefault({}),
})

const options = z.strictObject({
  /** The path of the GraphQL server, below `app.baseURL`. */
  endpoint: z.string()
    .regex(/^(?:\/[\w.~-]+)+\/?$/, ENDPOINT_HINT)
    .transform(endpoint => endpoint.replace(/\/$/, ''))
    .default('/api/graphql'),
  /** A file that exports `createContext(event)`. Default: `server/graphql/context.ts`, if present. */
  context: path.optional(),
  /** The sources to stitch. Default: `server/graphql/schema.ts`, if present. */
  schemas: z.record(sourceName, z.discriminatedUnion('type', [localSource, remoteSource, supergraphSource])).optional(),
  modules: z.strictObject({
    /** The schema modules of this deployment. Their dependencies come with them. Default: all. */
    only: z.array(z.string()).optional(),
  }).prefault({}),
  codegen: codegen.prefault({}),
  client: client.prefault({}),
  server: server.prefault({}),
})

export type ModuleOptions = z.input<typeof options>
export type Options = z.output<typeof options>
export type RemoteOptions = z.output<typeof remoteSource>
export type SubgraphOptions = z.output<typeof subgraph>
export type SupergraphOptions = z.output<typeof supergraphSource>
export type ScalarOptions = Options['codegen']['scalars']

export function defaultSubgraphOptions(): SubgraphOptions {
  return subgraph.parse({})
}

export function parseOptions(input: unknown): Options {
  const result = options.safeParse(input)
  if (result.success) return result.data
  throw new SetupError(result.error.issues.flatMap(issue => describeIssue(issue, ['graphql'])))
}

function describeIssue(issue: z.core.$ZodIssue, parent: PropertyKey[]): string[] {
  const at = [...parent, ...issue.path]
  const line = (path: PropertyKey[], message: string): string => `${path.map(String).join('.')}  ${message}.`

  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map(key => [...at, key]).map(path => line(path, unknownOption(path.slice(1))))
  }
  if (issue.code === 'invalid_key') return issue.issues.map(({ message }) => line(at, message))
  if (issue.code === 'invalid_union' && issue.errors.length) {
    // The branch that has the value's type explains more than "invalid input" does.
    const isOtherType = ({ code, path }: z.core.$ZodIssue): boolean => !path.length && (code === 'invalid_type' || code === 'invalid_value')
    const closest = issue.errors.find(branch => !branch.some(isOtherType))
    if (closest) return closest.flatMap(inner => describeIssue(inner, at))
    return [line(at, issue.errors.flat().map(({ message }) => message).join(', or ').replaceAll(', or Invalid input:', ', or'))]
  }
  return [line(at, issue.message)]
}
