import type { Catalog } from '../runtime/server/core/mistakes'
import { NO_SCHEMA } from '../runtime/server/gateway/definition'
import { openCache } from './cache'
import { isCode } from './code/parser'
import type { IsOurs } from './code/reader'
import { createCodeReader } from './code/reader'
import { replaceCalls } from './code/replace'
import { writeExtraOutputs } from './codegen/extra'
import { resolveScalars } from './codegen/scalars'
import { unmappedWarning } from './codegen/unmapped'
import { combine, NOTHING } from './combine'
import { operationsInCode } from './documents/left-out'
import type { Operation } from './documents/registry'
import { buildRegistry } from './documents/registry'
import type { Scan } from './documents/scan'
import { scanDocuments } from './documents/scan'
import { listVariables, requiredVariables } from './documents/variables'
import { isInside } from './files'
import { unsupportedGraphQL } from './graphql-version'
import { composeApp, mayCompose, NOT_COMPOSED } from './modules/compose'
import type { FoundModule } from './modules/discover'
import { discoverModules } from './modules/discover'
import { SetupError } from './problems'
import type { Project, Source } from './project'
import { moduleFolders, remotesOf } from './project'
import { saveSchema } from './saved-schema'
import { mergesByDirectives } from './sources/directives'
import type { LoadContext, LoadedSource, ReadSource } from './sources/load'
import { readSource } from './sources/load'
import { unlistedSchema } from './sources/unlisted'
import { generateFiles } from './templates'
import type { Files } from './templates/source-text'

type Facts = Pick<Operation, 'name' | 'type' | 'private' | 'hash' | 'file' | 'variables' | 'types'>

export interface OperationSummary extends Facts {
  /** Both name some of its variables. */
  lists: string[]
  required: string[]
}

function summarize(operation: Operation): OperationSummary {
  const { name, type, hash, file, variables, types, node } = operation
  const [lists, required] = [listVariables(node), requiredVariables(node)]
  return { name, type, hash, file, variables, lists, required, types, private: operation.private }
}

/** Plain data, so that it can be cached. */
export interface Compilation {
  /** Usable even with problems: they hold whatever is valid. */
  files: Files
  operations: OperationSummary[]
  documentFiles: string[]
  /** Those of them that call `graphql()` or have a selection. */
  filesWithCalls: string[]
  operationsInCode: Catalog['leftOut']
  modules: string[]
  /** The stitched schema, if every source is in it. */
  sdl?: string
  problems: string[]
}

export interface Compiler {
  /** Scans the documents, and loads the schemas: all at first, and later those that a `changed` file belongs to. */
  compile: (changed?: string[]) => Promise<Compilation>
  /** Whether a change to this file can change a schema. */
  isSchemaInput: (file: string) => boolean
  /** The files that the schemas were made from. */
  schemaInputs: () => string[]
  /** Whether a script has other documents than at the last scan. With `exactly`, it counts if they have moved. */
  hasChanged: (file: string, exactly: boolean) => boolean
  /** A script's text with a handle in the place of each call. If it is to run operations, they must be known. */
  replaceCalls: (text: string, file: string, isRunning: boolean) => Promise<string | undefined>
}

export function createCompiler(project: Project, context: LoadContext, isOurs: IsOurs = async () => true): Compiler {
  const { codegen } = project.options
  const scalars = resolveScalars(codegen.scalars, project.rootDir)
  const read = new Map<Source, ReadSource>()
  // Whatever breaks keeps its last good result here, so that the types of the rest stay.
  const loaded = new Map<Source, LoadedSource>()
  let combined = NOTHING
  let found: FoundModule[] = []
  const failures = new Map<Source | 'modules' | 'combination', string[]>()

  const [warned, deprecated] = [new Set<string>(), new Set<string>()]
  const warn = (message: string): void => {
    if (!warned.has(message)) context.warn(message)
    warned.add(message)
  }

  const reader = createCodeReader(project, isOurs, warn)
  let lastScan: Scan | undefined

  // What is broken may be mended by a file that it has never imported successfully.
  const mayMend = (file: string): boolean => project.layers.some(layer => isInside(file, layer.server))
  const dependsOn = (source: Source, file: string): boolean => !!read.get(source)?.inputs.includes(file)
    || (failures.has(source) && (source.type === 'local' ? file === source.path || mayMend(file) : file === source.sdl))
  const shapesApp = (file: string): boolean => file === project.configFile || combined.app.inputs.includes(file) || (failures.has('combination') && mayMend(file))
    || (!file.endsWith('.gql') && [...moduleFolders(project), ...project.extension.modules.map(({ path }) => path)].some(folder => file === folder || isInside(file, folder)))

  const schemaInputs = (): string[] => [...read.values(), combined.app].flatMap(part => part.inputs)

  async function attempt(what: Source | 'modules' | 'combination', step: () => Promise<unknown>): Promise<void> {
    const problems = await problemsOf(step)
    if (problems.length) failures.set(what, problems)
    else failures.delete(what)
  }

  async function recombine(due: Source[], isAppDue: boolean): Promise<void> {
    const textOf = (source: Source): string | undefined =>
      loaded.get(source)?.supergraph?.sdl ?? loaded.get(source)?.sdl
    const before = project.sources.map(textOf)
    for (const source of due) if (!failures.has(source)) await attempt(source, async () => loaded.set(source, read.get(source)!.load()))
    if (!isAppDue && project.sources.every((source, index) => textOf(source) === before[index])) return

    const sources = project.sources.flatMap(source => loaded.get(source) ?? [])
    const isWhole = sources.length === project.sources.length && !failures.has('modules')
    await attempt('combination', async () => {
      const isComposed = isWhole && (mergesByDirectives(sources, project) || await mayCompose(project, found))
      const app = isComposed ? await composeApp(sources, found, project, await context.environment()) : NOT_COMPOSED
      app.warnings.forEach(warn)
      combined = await combine(sources, app, scalars, project, isWhole ? warn : () => {})
    })
    // What clashes among some of the sources may merge in the whole app.
    if (!isWhole) failures.delete('combination')
  }

  async function generate({ files, problems: unreadable }: Scan): Promise<Compilation> {
    const unselected = found.filter(({ name }) => !combined.app.modules.includes(name))
    const documents = combined.sdl ? files.filter(file => !unselected.some(module => isInside(file.path, module.path))) : []
    const { problems: invalid, deprecations, skipped, ...registry }
      = buildRegistry(documents, combined.schema, codegen.ignoreRules)
    // A broken schema file also fails the composition that imports it.
    const problems = [...new Set([...failures.values(), combined.problems].flat())]
    // Against a part of the schema, correct documents would look wrong, and the saved SDL would lose types.
    const sdl = failures.size ? undefined : combined.sdl
    if (sdl) problems.push(...unreadable, ...invalid)
    if (sdl && !problems.length) problems.push(...await problemsOf(() => writeExtraOutputs(sdl, registry, project)))
    for (const [what, message] of deprecations) {
      if (!deprecated.has(what)) warn(message)
      deprecated.add(what)
    }
    if (sdl && skipped.length) warn(`These tags cannot be called by name:\n${skipped.join('\n')}`)
    const unmapped = unmappedWarning(combined.schema, registry, scalars)
    if (unmapped) warn(unmapped)

    const calls = documents.flatMap(({ code }) => code?.calls ?? [])
    return {
      files: await generateFiles({ ...combined, registry, scalars, calls }, project, warn),
      operations: registry.operations.map(summarize),
      documentFiles: files.map(({ path }) => path),
      filesWithCalls: filesWithCalls({ files }),
      operationsInCode: operationsInCode(files),
      modules: combined.app.modules,
      sdl,
      problems,
    }
  }

  /** An edit to a `.gql` file must not wait for all of a large app's components to be read. */
  async function scanAfter(changed: string[] = []): Promise<Scan> {
    const areScriptsAsBefore = changed.length > 0 && !changed.some(isCode) && !lastScan?.problems.length
    const withCalls = areScriptsAsBefore && lastScan ? filesWithCalls(lastScan) : undefined
    lastScan = await scanDocuments(project, reader, withCalls)
    return lastScan
  }

  async function compile(changed?: string[]): Promise<Compilation> {
    const isAppDue = changed?.some(shapesApp) ?? true
    if (isAppDue) await attempt('modules', async () => found = discoverModules(project))
    if (!project.sources.length && !found.length && !failures.size) warn(NO_SCHEMA)
    if (!project.dev && !project.test) exposedKeys(project).forEach(warn)

    const due = project.sources.filter(source => changed ? changed.some(file => dependsOn(source, file)) : !read.has(source))
    await Promise.all(due.map(source => attempt(source, async () => read.set(source, await readSource(source, project, { ...context, warn })))))
    const scan = await scanAfter(changed)

    // Development needs the schemas in memory. What modules and extra outputs depend on is known only by running them.
    const isCacheable = !project.dev && !failures.size && !scan.problems.length && !Object.keys(codegen.generates).length && !await mayCompose(project, found)
    const inputs = (): string[] => [...project.sources.map(source => read.get(source)!.text), JSON.stringify(scan.files)]
    const cache = isCacheable ? await openCache<Compilation & { warnings: string[] }>(project, inputs()) : undefined
    cache?.found?.warnings.forEach(warn)
    if (!cache?.found) await recombine(project.sources.filter(source => due.includes(source) || !loaded.has(source)), isAppDue)
    const compilation = cache?.found ?? await generate(scan)
    if (!cache?.found && !compilation.problems.length) await cache?.keep({ ...compilation, warnings: [...warned] })

    const unsupported = unsupportedGraphQL()
    if (unsupported && failures.size) return { ...compilation, problems: [unsupported] }
    if (unsupported) warn(unsupported)

    if (!compilation.sdl) return compilation
    const built = { sdl: compilation.sdl, inputs: schemaInputs(), filesWithCalls: compilation.filesWithCalls }
    await saveSchema(built, project, warn)

    const unlisted = unlistedSchema(project, schemaInputs())
    // It is the likely cause of any "Cannot query field", so it comes before them.
    if (unlisted && compilation.problems.length) compilation.problems.unshift(unlisted)
    else if (unlisted) warn(unlisted)
    return compilation
  }

  const isSchemaInput = (file: string): boolean =>
    shapesApp(file) || project.sources.some(source => dependsOn(source, file))

  async function replaceIn(text: string, file: string, isRunning: boolean): Promise<string | undefined> {
    // Vitest, in watch mode, asks for a saved file before anything is compiled again.
    if (isRunning && project.test && !project.dev && reader.hasChanged(file, false)) await scanAfter()
    return replaceCalls(text, file, { project, reader, files: isRunning ? lastScan?.files : undefined })
  }

  return { compile, isSchemaInput, schemaInputs, hasChanged: reader.hasChanged, replaceCalls: replaceIn }
}

function filesWithCalls({ files }: Pick<Scan, 'files'>): string[] {
  return files.filter(({ code }) => code?.calls.length).map(({ path }) => path)
}

function exposedKeys({ sources, options }: Project): string[] {
  return sources
    .filter(source => source.type !== 'local' && source.mount && !options.server.trustedOnly)
    .filter(source => remotesOf(source).some(([, { headers }]) => Object.keys(headers).length))
    .map(({ name }) => `Remote "${name}" has \`headers\`, and ${options.endpoint} takes any document, so anyone can use those headers for anything that the remote allows. Set \`graphql.server.trustedOnly: true\`.`)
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
