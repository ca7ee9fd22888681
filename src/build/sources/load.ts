import type { GraphQLSchema } from 'graphql'
import { buildSchema, validateSchema } from 'graphql'
import type { Renames } from '../../runtime/server/engine/definition'
import { needsStitching } from '../../runtime/server/engine/definition'
import { SetupError } from '../problems'
import type { Project, Source } from '../project'
import type { ServerEnvironment } from './bundle'
import { loadLocalSchema } from './local'
import { loadRemoteSchema } from './remote'
import { renameSource } from './rename'

export interface LoadedSource {
  source: Source
  /** In the gateway's names. */
  sdl: string
  renames?: Renames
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
  return { ...describeSource(source, sdl, needsStitching(project.sources), warn), inputs }
}

export function describeSource(source: Source, sdl: string, isStitched: boolean, warn: (message: string) => void): Omit<LoadedSource, 'inputs'> {
  const build = (text: string, assumeValid: boolean): GraphQLSchema => buildSchema(text, { assumeValid, assumeValidSDL: true, noLocation: true })
  const own = build(sdl, false)
  // The user cannot mend someone else's schema, and may never touch the faulty part.
  const [fault, ...others] = source.type === 'remote' ? validateSchema(own) : []
  if (fault) {
    const more = others.length ? ` (and ${others.length} more)` : ''
    warn(`The schema of remote "${source.name}" is not valid: ${fault.message}${more} It is used as it is.`)
  }

  const renamed = isStitched ? renameSource(sdl, own, source.type === 'remote' ? source.prefix : undefined) : undefined
  if (!renamed) return { source, sdl, schema: fault ? build(sdl, true) : own }
  const taken = Object.keys(renamed.renames.types).find(name => own.getType(name) && !Object.values(renamed.renames.types).includes(name))
  if (taken) {
    const problem = `Source "${source.name}" has a type "${taken}", and the gateway needs that name for its "${renamed.renames.types[taken]}".`
    throw new SetupError([`${problem} ${source.type === 'remote' ? `Set another \`graphql.schemas.${source.name}.prefix\`.` : 'Rename it.'}`])
  }
  return { source, ...renamed, schema: build(renamed.sdl, true) }
}
