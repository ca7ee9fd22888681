import type { GraphQLSchema } from 'graphql'
import { buildSchema, validateSchema } from 'graphql'
import { assumeValid } from '../../runtime/server/engine/schemas'
import type { Project, Source } from '../project'
import type { ServerEnvironment } from './bundle'
import { loadLocalSchema } from './local'
import { loadRemoteSchema } from './remote'

export interface LoadedSource {
  source: Source
  sdl: string
  /** Built from the SDL: it has the source's types and none of its resolvers. */
  schema: GraphQLSchema
  /** The files whose change may change the schema. */
  inputs: string[]
}

export interface LoadContext {
  environment: () => Promise<ServerEnvironment>
  warn: (message: string) => void
}

export async function loadSource(source: Source, project: Project, { environment, warn }: LoadContext): Promise<LoadedSource> {
  const { sdl, inputs } = source.type === 'local'
    ? await loadLocalSchema(source, project, await environment())
    : { sdl: await loadRemoteSchema(source, project, warn), inputs: source.sdl ? [source.sdl] : [] }

  const schema = buildSchema(sdl, { assumeValidSDL: true, noLocation: true })
  // The user cannot mend someone else's schema, and may never touch the faulty part.
  const [fault, ...others] = source.type === 'remote' ? validateSchema(schema) : []
  if (fault) {
    const more = others.length ? ` (and ${others.length} more)` : ''
    warn(`The schema of remote "${source.name}" is not valid: ${fault.message}${more} It is used as it is.`)
  }
  return { source, sdl, schema: fault ? assumeValid(schema) : schema, inputs }
}
