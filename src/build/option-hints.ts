// What people write who come from another library, and where it goes here.

const REMOTE = `An API elsewhere is a source: \`graphql: { schemas: { api: { type: 'remote', url } } }\``
const HEADERS = 'Headers for an API belong to its source, as `schemas.<name>.headers` or `forwardHeaders`'
const DOCUMENTS = 'Operations are found by `graphql.codegen.documents`'

const HINTS = new Map([
  ...['url', 'uri', 'host', 'clients', 'httpEndpoint', 'graphqlEndpoint'].map(key => [key, REMOTE] as const),
  ...['headers', 'token'].map(key => [key, HEADERS] as const),
  ...['documents', 'documentPaths', 'autoImportPatterns'].map(key => [key, DOCUMENTS] as const),
  ['schema', 'Sources are listed in `graphql.schemas`'],
  ['scalars', 'Scalars are mapped in `graphql.codegen.scalars`'],
])

export const ENDPOINT_HINT = `Expected a path such as "/api/graphql", at which this app answers. ${REMOTE}`

/** `path` starts below `graphql`. */
export function unknownOption(path: PropertyKey[]): string {
  const hint = path.length === 1 && HINTS.get(String(path[0]))
  return hint ? `Unknown option. ${hint}` : 'Unknown option'
}
