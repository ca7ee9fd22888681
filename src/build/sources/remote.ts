import process from 'node:process'
import { printSchemaWithDirectives } from '@graphql-tools/utils'
import type { DocumentNode, IntrospectionQuery } from 'graphql'
import { buildClientSchema, GraphQLError, parse, Source } from 'graphql'
import { snakeCase } from 'scule'
import { isSwitchedOn } from '../../runtime/server/core/options'
import { cacheFile } from '../cache'
import { readText, writeIfChanged } from '../files'
import { describeGraphQLError, messageOf, SetupError } from '../problems'
import type { Project, RemoteSource } from '../project'
import { isFile } from '../project'
import { isPrinted } from '../saved-schema/forms'
import { keepCopy } from '../user-files'
import { fetchOwnSDL, introspect } from './introspect'

type Environment = Record<string, string | undefined>

export interface RemoteSchema {
  /** SDL, or introspection JSON. */
  text: string
  toSDL: () => [sdl: string, document?: DocumentNode]
}

/** From a remote's snapshot if there is one, else from the remote itself. */
export async function readRemoteSchema(
  source: RemoteSource,
  project: Project,
  warn: (message: string) => void,
  env: Environment = process.env,
): Promise<RemoteSchema> {
  const snapshot = source.sdl && isFile(source.sdl) ? source.sdl : undefined
  if (snapshot && !isSwitchedOn(env.NUXT_GRAPHQL_REFRESH)) return readSnapshot(snapshot, project)

  const lastSeen = cacheFile(project, `${source.name}.graphql`)
  if (project.isMocked && isFile(lastSeen)) return readSnapshot(lastSeen, project)
  let introspection: IntrospectionQuery
  try {
    introspection = await introspect(withEnvironment(source, env))
  }
  catch (error) {
    const fallback = snapshot ?? lastSeen
    if (!project.dev || !isFile(fallback)) throw error
    warn(`${messageOf(error)} Until then, the last schema seen is used.`)
    return readSnapshot(fallback, project)
  }

  const ownSDL = await fetchOwnSDL(withEnvironment(source, env), introspection)
  const sdl = ownSDL ?? toSDL(introspection, `Remote "${source.name}"`)
  if (snapshot) await keepIfEdited(snapshot, project, warn)
  if (source.sdl) await writeIfChanged(source.sdl, `${source.sdl.endsWith('.json') ? JSON.stringify(introspection, null, 2) : sdl}\n`)
  else await writeIfChanged(lastSeen, sdl).catch(() => {}) // Only a fallback: a read-only folder is no reason to fail.
  return { text: sdl, toSDL: () => [sdl] }
}

/** A refresh is asked for all remotes at once, and introspection brings back neither comments nor directives. */
async function keepIfEdited(snapshot: string, project: Project, warn: (message: string) => void): Promise<void> {
  if (snapshot.endsWith('.json')) return
  const text = await readText(snapshot).catch(() => '')
  const hasOwnDirectives = /^[^"\n]*(?<!^directive) @(?!deprecated|specifiedBy|oneOf)\w/m.test(text)
  if (isPrinted(text) && !hasOwnDirectives) return
  const copy = await keepCopy(project, snapshot)
  warn(`${project.label(snapshot)}  This snapshot was edited, or came from elsewhere. Its old text is in ${copy}.`)
}

/** The build honours the variables that Nitro applies to the runtime config at start-up. */
function withEnvironment(source: RemoteSource, env: Environment): RemoteSource {
  const variable = (key: string): string => `NUXT_${snakeCase<string>(`graphql_schemas_${source.name}_${key}`).toUpperCase()}`
  const url = env[variable('url')] ?? source.url
  if (!url) {
    throw new SetupError([`Remote "${source.name}" has no URL. Set \`graphql.schemas.${source.name}.url\` or ${variable('url')}, or point \`sdl\` at a saved schema.`])
  }

  let extra: Record<string, string>
  try {
    extra = JSON.parse(env[variable('headers')] || '{}')
  }
  catch {
    throw new SetupError([`${variable('headers')} must be a JSON object of headers.`])
  }
  const headers = Object.entries({ ...source.headers, ...extra })
    .map(([name, value]) => [name, env[variable(`headers_${name}`)] ?? value])
    .filter(([, value]) => value)
  return { ...source, url, headers: Object.fromEntries(headers) }
}

async function readSnapshot(file: string, project: Project): Promise<RemoteSchema> {
  const label = project.label(file)
  const text = await readText(file, label)
  return { text, toSDL: () => parseSnapshot(text, label) }
}

function parseSnapshot(text: string, label: string): ReturnType<RemoteSchema['toSDL']> {
  try {
    if (text.trimStart().startsWith('{')) {
      const json = JSON.parse(text) as IntrospectionQuery & { data?: IntrospectionQuery }
      return [toSDL(json.data ?? json, label)]
    }
    return [text.trimEnd(), parse(new Source(text, label), { noLocation: true })]
  }
  catch (cause) {
    if (cause instanceof SetupError) throw cause
    const problem = cause instanceof GraphQLError ? describeGraphQLError(cause) : `${label}  ${messageOf(cause)}`
    throw new SetupError([`${problem} Run with NUXT_GRAPHQL_REFRESH=1 to write this snapshot again.`], { cause })
  }
}

function toSDL(introspection: IntrospectionQuery, label: string): string {
  if (!introspection.__schema) throw new SetupError([`${label}  Expected SDL or an introspection result, but this JSON has no \`__schema\`.`])
  try {
    return printSchemaWithDirectives(buildClientSchema(introspection, { assumeValid: true }))
  }
  catch (cause) {
    throw new SetupError([`${label}  Its introspection result is not usable: ${messageOf(cause)}`], { cause })
  }
}
