import type { DefinitionNode, DocumentNode } from 'graphql'
import { GraphQLError, Kind, Lexer, parse, Source, TokenKind } from 'graphql'
import { isRecord } from '../../../shared/records'
import type { FieldMiddleware, GraphQLModule } from './define'

/** A module as the build found it. Labels are paths, for messages. */
export interface ModuleFiles {
  name: string
  label: string
  index?: { default?: unknown }
  sdl: { label: string, text: string }[]
  resolvers: { label: string, type: string, field?: string, exports: { default?: unknown, middleware?: unknown } }[]
}

export interface ResolverEntry {
  label: string
  type: string
  /** Absent for a scalar. */
  field?: string
  value: unknown
}

export interface MiddlewareEntry {
  label: string
  patterns: string[]
  chain: FieldMiddleware[]
}

export interface Module extends Omit<GraphQLModule, 'resolvers' | 'middleware' | 'typeDefs'> {
  name: string
  definitions: DefinitionNode[]
  resolvers: ResolverEntry[]
  middleware: MiddlewareEntry[]
  /** Whether it is executed by itself, like a source, and not as part of the gateway. */
  isStandalone: boolean
}

/** A fault in the user's modules or config, which the build reports. */
export class CompositionError extends Error {
  constructor(readonly problems: string[]) {
    super(problems.join('\n'))
  }
}

const KEYS = ['typeDefs', 'resolvers', 'middleware', 'context', 'loaders', 'dependencies', 'transforms', 'mocks', 'mount', 'onStartup', 'onShutdown']

export function loadModule({ name, label, index, sdl, resolvers: files }: ModuleFiles): Module {
  if (index && !isRecord(index.default)) throw new CompositionError([`${label}  It must default-export \`defineGraphQLModule({ … })\`.`])
  const { typeDefs = [], resolvers = {}, middleware = {}, ...rest } = (index?.default ?? {}) as GraphQLModule
  const unknown = Object.keys(rest).find(key => !KEYS.includes(key))
  if (unknown) throw new CompositionError([`${label}  Unknown key "${unknown}". A module takes ${KEYS.join(', ')}.`])

  const definitions = [...sdl, ...[typeDefs].flat().map(text => ({ label: `${label} (typeDefs)`, text }))].flatMap(parseSDL)
  const entriesOf = (where: string, type: string, value: unknown): ResolverEntry[] => isRecord(value) && !('serialize' in value && 'parseValue' in value)
    ? Object.entries(value).map(([field, resolver]) => ({ label: where, type, field, value: resolver }))
    : [{ label: where, type, value }]
  const empty = files.find(({ exports }) => exports.default === undefined && !exports.middleware)
  if (empty) throw new CompositionError([`${empty.label}  It must default-export ${empty.field ? 'a resolver' : 'an object of resolvers'}.`])

  return {
    ...rest,
    name,
    definitions,
    isStandalone: rest.mount === false || !!rest.transforms?.some(transform => typeof transform !== 'function'),
    resolvers: [
      ...Object.entries(resolvers).flatMap(([type, value]) => entriesOf(label, type, value)),
      ...files.filter(({ exports }) => exports.default !== undefined)
        .flatMap(({ label, type, field, exports }) => field ? [{ label, type, field, value: exports.default }] : entriesOf(label, type, exports.default)),
    ],
    middleware: [
      ...Array.isArray(middleware) ? [{ label, patterns: fieldsOf(definitions), chain: middleware }] : byKey(label, '', middleware),
      ...files.flatMap(({ label, type, field = '*', exports }) => isRecord(exports.middleware)
        ? byKey(label, `${type}.`, exports.middleware)
        : exports.middleware ? [{ label, patterns: [`${type}.${field}`], chain: [exports.middleware].flat() as FieldMiddleware[] }] : []),
    ],
  }
}

function byKey(label: string, prefix: string, chains: object): MiddlewareEntry[] {
  return Object.entries(chains).map(([key, chain]) => ({ label, patterns: [prefix + key], chain: [chain].flat() }))
}

/** The coordinates of the fields that some SDL defines. */
export function fieldsOf(definitions: readonly DefinitionNode[]): string[] {
  return definitions.flatMap(node => node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION
    ? node.fields?.map(field => `${node.name.value}.${field.name.value}`) ?? []
    : [])
}

function parseSDL({ label, text }: { label: string, text: string | DocumentNode }): readonly DefinitionNode[] {
  try {
    const source = typeof text === 'string' ? new Source(text, label) : undefined
    if (source && new Lexer(source).advance().kind === TokenKind.EOF) return []
    return (source ? parse(source) : text as DocumentNode).definitions.filter(({ kind }) => kind !== Kind.OPERATION_DEFINITION && kind !== Kind.FRAGMENT_DEFINITION)
  }
  catch (error) {
    throw error instanceof GraphQLError ? new CompositionError([describeError(error)]) : error
  }
}

/** The message of an error, after its file, line and column if it has them. */
export function describeError({ locations, nodes, source, message }: GraphQLError): string {
  // Of a field that is defined twice, the second place is the one to mend.
  const [place, file] = [locations?.at(-1), nodes?.findLast(node => node.loc)?.loc?.source ?? source]
  return place && file ? `${file.name}:${place.line}:${place.column}  ${message}` : message
}

/** The modules named by `only`, or all, with their dependencies before them. Loads no other. */
export async function orderModules(available: Map<string, () => Promise<ModuleFiles>>, only: string[] = [...available.keys()]): Promise<ModuleFiles[]> {
  const ordered = new Map<string, ModuleFiles>()
  async function visit(chain: string[]): Promise<void> {
    const name = chain.at(-1)!
    if (ordered.has(name)) return
    const advice = 'To add fields to another module\'s type, use `extend type`, which needs no dependency.'
    if (chain.indexOf(name) < chain.length - 1) throw new CompositionError([`Modules depend on each other in a circle: ${chain.join(' → ')}. ${advice}`])
    if (!available.has(name)) {
      throw new CompositionError([chain.length > 1 ? `A dependency is missing: ${chain.join(' → ')}, and there is no module "${name}". ${advice}` : `graphql.modules.only  There is no module "${name}".`])
    }
    const files = await available.get(name)!()
    for (const dependency of (files.index?.default as GraphQLModule | undefined)?.dependencies ?? []) await visit([...chain, dependency])
    ordered.set(name, files)
  }
  for (const name of only) await visit([name])
  return [...ordered.values()]
}
