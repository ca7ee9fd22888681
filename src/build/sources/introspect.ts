import { printSchemaWithDirectives } from '@graphql-tools/utils'
import type { IntrospectionOptions, IntrospectionQuery } from 'graphql'
import { buildSchema, getIntrospectionQuery } from 'graphql'
import { ClientError, GraphQLClient } from 'graphql-request'
import { fetchWithinOrigin } from '../../runtime/server/remote/redirects'
import { messageOf, SetupError } from '../problems'
import type { RemoteSource } from '../project'

// A server rejects the whole query for one argument that it does not know, so ask for less each time.
const DIALECTS: IntrospectionOptions[] = [
  { inputValueDeprecation: true, specifiedByUrl: true, directiveIsRepeatable: true, oneOf: true },
  { inputValueDeprecation: true, specifiedByUrl: true, directiveIsRepeatable: true },
  { inputValueDeprecation: true },
  {},
]

function clientOf(remote: RemoteSource): GraphQLClient {
  return new GraphQLClient(remote.url, {
    headers: remote.headers,
    fetch: (url, init) => fetchWithinOrigin(String(url), { ...init, signal: AbortSignal.timeout(remote.timeout) }),
  })
}

/** Introspection does not tell where directives are applied. So a source with stitching directives has `_sdl`. */
export async function fetchOwnSDL(remote: RemoteSource, known: IntrospectionQuery): Promise<string | undefined> {
  const schema = known.__schema
  const query = schema.types.find(({ name }) => name === schema.queryType.name)
  const hasSDL = query?.kind === 'OBJECT' && query.fields.some(({ name }) => name === '_sdl')
  if (!hasSDL || !schema.directives?.some(({ name }) => name === 'merge' || name === 'key')) return
  try {
    const { _sdl: sdl } = await clientOf(remote).request<{ _sdl: string }>('{ _sdl }')
    return printSchemaWithDirectives(buildSchema(sdl, { assumeValidSDL: true }))
  }
  catch {
    // Its types are known all the same, and a clash among them says what is missing.
    return undefined
  }
}

export async function introspect(remote: RemoteSource): Promise<IntrospectionQuery> {
  const client = clientOf(remote)
  let failure: unknown
  for (const dialect of DIALECTS) {
    try {
      const data = await client.request<IntrospectionQuery | undefined>(getIntrospectionQuery(dialect))
      if (data?.__schema) return data
      failure = new Error('the reply holds no schema')
    }
    catch (error) {
      failure = error
      if (!(error instanceof ClientError) || [401, 403, 404, 429, 502, 503, 504].includes(error.response.status)) break
    }
  }
  // No `cause`: graphql-request's error prints the whole exchange.
  throw new SetupError([`Remote "${remote.name}" ${explain(failure, `graphql.schemas.${remote.name}`)}, or point \`sdl\` at a saved schema.`])
}

function explain(error: unknown, option: string): string {
  if (error instanceof ClientError) {
    const { status, errors } = error.response
    const reason = errors?.[0]?.message ? `: "${errors[0].message}"` : ''
    const suspect = reason || status === 401 || status === 403 ? 'headers' : 'url'
    return `answered introspection with ${status}${reason}. Check \`${option}.${suspect}\``
  }
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error
  const reason = messageOf(cause).split('\n')[0] || (cause as NodeJS.ErrnoException).code
  return `could not be introspected (${reason}). Check \`${option}.url\``
}
