import type { SubschemaConfig } from '@graphql-tools/delegate'
import type { GraphQLSchema } from 'graphql'
import type { FieldGuard } from '../../core/execution'
import { once } from '../../core/result'
import type { ComposedSources } from '../gateway'
import type { JoinDirective } from '../joins/directive'
import { extractJoins } from '../joins/directive'
import type { JoinSource } from '../joins/joins'
import { prepareJoin } from '../joins/joins'
import { canEmbed } from '../schema/assemble'
import type { Ingredients } from './assemble'
import { assembleWithModules } from './assemble'
import { directSources } from './direct'
import type { Lifecycle } from './lifecycle'
import { createLifecycle } from './lifecycle'
import type { Module, ModuleFiles } from './load'
import { loadModule } from './load'
import type { Member, MemberInput } from './members'
import { membersOf } from './members'

export interface CompositionInput extends MemberInput {
  createContext: (event: never) => unknown
}

/** An app's sources together with its modules and its `stitch` config. */
export interface Composition extends Lifecycle, ComposedSources {
  /** The middleware on a field of a source with rules. */
  guardOf: (origin: string) => FieldGuard | undefined
  modules: string[]
  /** For the build's checks. */
  members: Member[]
  ingredients: () => Ingredients
  /** The schema before the modules' transforms. */
  stitched: () => GraphQLSchema
}

export function compose(files: ModuleFiles[], input: CompositionInput): Composition {
  const isDeclaredBySource = (): boolean => input.sources.some(source => source.types().getDirective('resolve'))
  const { modules: all, joins } = extractJoins(files.map(loadModule), isDeclaredBySource)
  const modules = all.filter(module => !module.isStandalone)
  const members = membersOf(all, input)
  const mounted = members.filter(member => member.isMounted)

  const ingredients = once(() => ingredientsOf(modules, members, joins))
  const composed = once(() => assembleWithModules(ingredients()))
  const schema = (): GraphQLSchema => composed().schema

  const handles = {}
  const addHandle = (name: string, get: () => SubschemaConfig): unknown =>
    Object.defineProperty(handles, name, { enumerable: true, get })
  for (const { source, subschema } of members) addHandle(source.name, subschema)
  for (const { name } of modules) addHandle(name, once(() => ({ schema: schema() })))

  return {
    ...createLifecycle(all, input.createContext, handles),
    modules: all.map(({ name }) => name),
    members,
    ingredients,
    schema,
    stitched: () => composed().stitched,
    guardOf: origin => composed().guards.get(origin),
    sources: directSources(modules, mounted),
    delegatedLocals: () => new Map(mounted
      .filter(({ source, isEmbedded }) => canEmbed(source) && !isEmbedded)
      .map(({ source, shown }) => [source.name, shown()])),
  }
}

function ingredientsOf(modules: Module[], members: Member[], directives: JoinDirective[]): Ingredients {
  const mounted = members.filter(member => member.isMounted)
  const called = mounted.filter(member => !member.isEmbedded)
  const joinSources = directives.length ? members.map(toJoinSource) : []
  const joins = directives.map(directive => prepareJoin(directive, joinSources))
  const withJoins = (module: Module): Module => {
    const entries = joins.filter(({ directive }) => directive.module === module.name).map(({ entry }) => entry)
    return { ...module, resolvers: [...module.resolvers, ...entries] }
  }
  return {
    modules: modules.map(withJoins),
    joins,
    joinSources,
    subschemas: called.map(member => member.subschema()),
    services: called.map(member => member.service()),
    embedded: mounted.filter(member => member.isEmbedded).map(member => member.source.schema()),
    unmounted: members.filter(member => !member.isMounted).map(member => member.shown()),
  }
}

function toJoinSource({ source, isEmbedded, service, subschema }: Member): JoinSource {
  const { name, renames } = source
  if (isEmbedded) return { name, schemas: [source.schema()] }
  return { name, renames, schemas: [service().schema], called: { service: service(), subschema: subschema() } }
}
