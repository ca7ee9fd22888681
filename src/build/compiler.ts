import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { GraphQLSchema, isScalarType } from 'graphql'
import { NO_SCHEMA } from '../runtime/server/engine/definition'
import { writeExtraOutputs } from './codegen/extra'
import type { Scalars } from './codegen/scalars'
import { checkScalars, resolveScalars } from './codegen/scalars'
import { generateResolverTypes } from './codegen/types'
import type { Registry } from './documents/registry'
import { buildRegistry } from './documents/registry'
import { scanDocuments } from './documents/scan'
import { writeIfChanged } from './files'
import { SetupError } from './problems'
import type { Project, Source } from './project'
import { combineSources } from './sources/combine'
import type { LoadContext, LoadedSource } from './sources/load'
import { loadSource } from './sources/load'
import { generateFiles } from './templates'
import { writeGraphQLRC } from './templates/graphqlrc'
import type { Files } from './templates/source-text'

export interface Compilation {
  /** Usable even with problems: they hold whatever is valid. */
  files: Files
  registry: Registry
  problems: string[]
}

export interface Compiler {
  /** Scans the documents, and loads the sources that are not loaded yet or that a `changed` file belongs to. */
  compile: (changed?: string[]) => Promise<Compilation>
  /** Whether a change to this file can change a schema. */
  isSchemaInput: (file: string) => boolean
}

/** Everything that follows from the sources alone, and outlives an edit to a document. */
interface Combined {
  loaded: LoadedSource[]
  schema: GraphQLSchema
  sdl: string
  resolverTypes: string
  problems: string[]
}

const NOTHING: Combined = { loaded: [], schema: new GraphQLSchema({ assumeValid: true }), sdl: '', resolverTypes: 'export {}', problems: [] }

export function createCompiler(project: Project, context: LoadContext): Compiler {
  const scalars = resolveScalars(project.options.codegen.scalars, project.rootDir)
  // A source that breaks keeps its last good schema here, so that the types of the rest stay.
  const loaded = new Map<Source, LoadedSource>()
  const failures = new Map<Source, string[]>()
  let combined = NOTHING

  const warned = new Set<string>()
  const warn = (message: string): void => {
    if (!warned.has(message)) context.warn(message)
    warned.add(message)
  }

  // A broken source may be mended by a file that it has never imported successfully.
  const dependsOn = (source: Source, file: string): boolean => failures.has(source) || !!loaded.get(source)?.inputs.includes(file)

  async function reload(source: Source): Promise<boolean> {
    const before = loaded.get(source)
    const problems = await problemsOf(async () => void loaded.set(source, await loadSource(source, project, { ...context, warn })))
    if (problems.length) failures.set(source, problems)
    else failures.delete(source)
    return loaded.get(source)?.sdl !== before?.sdl
  }

  async function compile(changed: string[] = []): Promise<Compilation> {
    if (!project.sources.length) warn(NO_SCHEMA)
    if (!project.dev) exposedKeys(project).forEach(warn)
    const due = project.sources.filter(source => !loaded.has(source) || changed.some(file => dependsOn(source, file)))
    if ((await Promise.all(due.map(reload))).includes(true)) {
      combined = await combine(project.sources.flatMap(source => loaded.get(source) ?? []), scalars, loaded.size === project.sources.length ? warn : () => {})
    }

    const { files: documents, problems: unreadable } = await scanDocuments(project)
    const { problems: invalid, ...registry } = buildRegistry(combined.sdl ? documents : [], combined.schema, project.options.codegen.ignoreRules)
    const problems = [...project.sources.flatMap(source => failures.get(source) ?? []), ...combined.problems]

    // Against a part of the schema, correct documents would look wrong, and the saved SDL would lose types.
    if (combined.sdl && combined.loaded.length === project.sources.length) {
      problems.push(...unreadable, ...invalid)
      if (project.savedSchemaFile) await writeIfChanged(project.savedSchemaFile, `${combined.sdl}\n`)
      await writeGraphQLRC(project, warn)
      if (!problems.length) problems.push(...await problemsOf(() => writeExtraOutputs(combined.sdl, registry, project)))
    }
    return { files: await generateFiles({ ...combined, registry, scalars }, project, warn), registry, problems }
  }

  return { compile, isSchemaInput: file => project.sources.some(source => dependsOn(source, file)) }
}

function exposedKeys({ sources, options }: Project): string[] {
  return sources
    .filter(source => source.type === 'remote' && Object.keys(source.headers).length && !options.server.trustedOnly)
    .map(({ name }) => `Remote "${name}" has \`headers\`, and ${options.endpoint} takes any document, so anyone can use those headers for anything that the remote allows. Set \`graphql.server.trustedOnly: true\`.`)
}

async function combine(loaded: LoadedSource[], scalars: Scalars, warn: (message: string) => void): Promise<Combined> {
  let schema = NOTHING.schema
  const clashes = await problemsOf(async () => void (schema = combineSources(loaded)))
  if (clashes.length) return { ...NOTHING, problems: clashes }

  for (const name of scalars.keys()) {
    if (!isScalarType(schema.getType(name))) warn(`\`graphql.codegen.scalars\` maps "${name}", but the schema has no scalar of that name.`)
  }
  const locals = loaded.filter(({ source }) => source.type === 'local')
  return {
    loaded,
    schema,
    sdl: printSchemaWithDirectives(schema),
    resolverTypes: locals.length ? await generateResolverTypes(combineSources(locals), scalars) : NOTHING.resolverTypes,
    problems: checkScalars(scalars, schema),
  }
}

async function problemsOf(step: () => Promise<void>): Promise<string[]> {
  try {
    await step()
    return []
  }
  catch (error) {
    if (error instanceof SetupError) return error.problems
    throw error
  }
}
