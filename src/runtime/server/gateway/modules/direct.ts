// Which operations a source may still answer by itself, in an app with modules or merged types.
import type { GraphQLNamedType, GraphQLSchema } from 'graphql'
import { isAbstractType, isTypeDefinitionNode } from 'graphql'
import { fieldAliases, matcher } from '../../core/coordinates'
import { once } from '../../core/result'
import { ROOTS } from '../definition'
import { mergeOf, rootOwnerOf } from '../fetch/service'
import type { Source } from '../source'
import type { Module } from './load'
import type { Member } from './members'

/** The sources that a plan may use, each with the fields that it may answer without the gateway. */
export function directSources(modules: Module[], mounted: Member[]): Source[] {
  // A function can change any resolver, so nothing may then go round the gateway.
  if (modules.some(module => module.transforms?.length)) return []
  const isIntercepted = interceptedBy(modules)
  const merging = mounted.filter(({ stitching }) => stitching.merge)
  const called = once(() => mounted.filter(member => !member.isEmbedded).map(member => member.service()))

  function ownsRootField({ source }: Member, root: string, field: string): boolean {
    const owner = merging.length ? rootOwnerOf(called(), root, field) : undefined
    return !owner || owner.name === source.name
  }

  function answersAlone(member: Member, typeName: string, field: string): boolean {
    if (ROOTS.includes(typeName)) return ownsRootField(member, typeName, field)
    return !member.stitching.merge || !mergeOf(member.service(), typeName)?.fields?.[field]?.computed
  }

  // A filter may hide a member of a union, whose values must then not be forwarded.
  return mounted.filter(member => !member.stitching.transforms?.length).map(member => ({
    ...member.source,
    answers(type, field) {
      const objects = isAbstractType(type) ? member.source.schema().getPossibleTypes(type) : [type]
      return objects.every(object =>
        !fieldAliases(object, field).some(isIntercepted) && answersAlone(member, object.name, field))
    },
    agreesOn: type => !merging.length || called().every(({ shown }) => agree(member.source.schema(), shown, type)),
  }))
}

/** Whether another source puts no type of this one into an abstract type that this one leaves it out of. */
function agree(own: GraphQLSchema, other: GraphQLSchema, type: GraphQLNamedType): boolean {
  const theirs = other.getType(type.name)
  if (!isAbstractType(type) || !isAbstractType(theirs)) return true
  const members = new Set(own.getPossibleTypes(type).map(String))
  return other.getPossibleTypes(theirs).every(({ name }) => members.has(name) || !own.getType(name))
}

/** The fields for which a module does more than their source would. */
function interceptedBy(modules: Module[]): (coordinate: string) => boolean {
  return matcher(modules.flatMap(module => [
    ...overridesTypes(module) ? ['*'] : [],
    ...module.resolvers.flatMap(({ type, field }) => field && !field.startsWith('__') ? `${type}.${field}` : []),
    ...module.middleware.flatMap(({ patterns }) => patterns),
  ]))
}

/** Whether a module supplies a scalar or a type resolver for another's type. Any field may then depend on that. */
function overridesTypes({ resolvers, definitions }: Module): boolean {
  const own = new Set(definitions.filter(isTypeDefinitionNode).map(node => node.name.value))
  return resolvers.some(({ type, field }) => (!field || field.startsWith('__')) && !own.has(type))
}
