import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { GraphQLSchema, isScalarType } from 'graphql'
import { NO_SCHEMA } from '../runtime/server/engine/definition'
import { openCache } from './cache'
import { writeExtraOutputs } from './codegen/extra'
import type { Scalars } from './codegen/scalars'
import { checkScalars, resolveScalars } from './codegen/scalars'
import { generateResolverTypes } from './codegen/types'
import type { Operation } from './documents/registry'
import { buildRegistry } from './documents/registry'
import type { DocumentFile } from './documents/scan'
import { scanDocuments } from './documents/scan'
import { writeIfChanged } from './files'
import { SetupError } from './problems'
import type { Project, Source } from './project'
import { combineSources } from './sources/combine'
import type { LoadContext, LoadedSource, ReadSource } from './sources/load'
import { readSource } from './sources/load'
import { generateFiles } from './templates'
import { writeGraphQLRC } from './templates/graphqlrc'
import type { Files } from './templates/source-text'

export type OperationSummary = Pick<Operation, 'name' | 'private' | 'hash'>

/** Plain data, so that it can be cached. */
export interface Compilation {
  /** Usable even with problems: they hold whatever is valid. */
  files: Files
  operations: OperationSummary[]
  /** The stitched schema, if every source is in it. */
  sdl?: string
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
  const { codegen } = project.options
  const scalars = resolveScalars(codegen.scalars, project.rootDir)
  const read = new Map<Source, ReadSource>()
  // A source that breaks keeps its last good schema here, so that the types of the rest stay.
  const loaded = new Map<Source, LoadedSource>()
  const failures = new Map<Source, string[]>()
  let combined = NOTHING

  const warned = new Set<string>()
  const warn = (message: string): void => {
    if (!warned.has(message)) context.warn(message)
    warned.add(message)
  }

  // A broken local source may be mended by a file that it has never imported successfully.
  const dependsOn = (source: Source, file: string): boolean => (failures.has(source) && (source.type === 'local' || file === source.sdl)) || !!read.get(source)?.inputs.includes(file)

  async function attempt(source: Source, step: () => Promise<unknown>): Promise<void> {
    const problems = await problemsOf(step)
    if (problems.length) failures.set(source, problems)
    else failures.delete(source)
  }

  async function generate(due: Source[], documents: DocumentFile[], unreadable: string[]): Promise<Compilation> {
    const before = project.sources.map(source => loaded.get(source)?.sdl)
    for (const source of due) if (!failures.has(source)) await attempt(source, async () => loaded.set(source, read.get(source)!.load()))
    if (project.sources.some((source, index) => loaded.get(source)?.sdl !== before[index])) {
      combined = await combine(project.sources.flatMap(source => loaded.get(source) ?? []), scalars, loaded.size === project.sources.length ? warn : () => {})
    }

    const { problems: invalid, ...registry } = buildRegistry(combined.sdl ? documents : [], combined.schema, codegen.ignoreRules)
    const problems = [...project.sources.flatMap(source => failures.get(source) ?? []), ...combined.problems]
    // Against a part of the schema, correct documents would look wrong, and the saved SDL would lose types.
    const sdl = combined.loaded.length === project.sources.length ? combined.sdl : undefined
    if (sdl) problems.push(...unreadable, ...invalid)
    if (sdl && !problems.length) problems.push(...await problemsOf(() => writeExtraOutputs(sdl, registry, project)))

    const operations = registry.operations.map(({ name, hash, private: isPrivate }) => ({ name, hash, private: isPrivate }))
    return { files: await generateFiles({ ...combined, registry, scalars }, project, warn), operations, sdl, problems }
  }

  async function compile(changed?: string[]): Promise<Compilation> {
    if (!project.sources.length) warn(NO_SCHEMA)
    if (!project.dev) exposedKeys(project).forEach(warn)
    const due = project.sources.filter(source => changed ? changed.some(file => dependsOn(source, file)) : !read.has(source))
    await Promise.all(due.map(source => attempt(source, async () => read.set(source, await readSource(source, project, { ...context, warn })))))
    const { files: documents, problems: unreadable } = await scanDocuments(project)

    // Development needs the schemas in memory, and extra outputs depend on plugins that we do not know.
    const isCacheable = !project.dev && !failures.size && !unreadable.length && !Object.keys(codegen.generates).length
    const cache = isCacheable ? await openCache<Compilation & { warnings: string[] }>(project, [project.sources.map(source => read.get(source)!.text), documents]) : undefined
    cache?.found?.warnings.forEach(warn)
    const compilation = cache?.found ?? await generate(project.sources.filter(source => due.includes(source) || !loaded.has(source)), documents, unreadable)
    if (!cache?.found && !compilation.problems.length) await cache?.keep({ ...compilation, warnings: [...warned] })

    if (compilation.sdl) {
      if (project.savedSchemaFile) await writeIfChanged(project.savedSchemaFile, `${compilation.sdl}\n`)
      await writeGraphQLRC(project, warn)
    }
    return compilation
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
  const clashes = await problemsOf(async () => schema = combineSources(loaded))
  if (clashes.length) return { ...NOTHING, problems: clashes }

  for (const name of scalars.keys()) {
    if (!isScalarType(schema.getType(name))) warn(`\`graphql.codegen.scalars\` maps "${name}", but the schema has no scalar of that name.`)
  }
  const locals = loaded.filter(({ source }) => source.type === 'local')
  return {
    loaded,
    schema,
    sdl: loaded.length === 1 ? loaded[0]!.sdl : printSchemaWithDirectives(schema),
    resolverTypes: locals.length ? await generateResolverTypes(combineSources(locals), scalars) : NOTHING.resolverTypes,
    problems: checkScalars(scalars, schema),
  }
}

async function problemsOf(step: () => Promise<unknown>): Promise<string[]> {
  try {
    await step()
    return []
  }
  catch (error) {
    if (error instanceof SetupError) return error.problems
    throw error
  }
}
