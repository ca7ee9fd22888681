// graphql-tools takes a wrong `merge` as it is, and answers with nulls.
import type { MergedTypeConfig, MergedTypeEntryPoint } from '@graphql-tools/delegate'
import type { GraphQLNamedType, GraphQLObjectType, GraphQLSchema, SelectionSetNode } from 'graphql'
import { getNamedType, getNullableType, isAbstractType, isCompositeType, isListType, isObjectType, Kind } from 'graphql'
import { schemaFields } from '../server/core/source-rules'
import { ROOTS } from '../server/gateway/definition'
import { createRoutes, objectTypesOf } from '../server/gateway/fetch/routes'
import type { Service } from '../server/gateway/fetch/service'
import { entriesOf, fieldIn, isEntryPoint, mergeOf, parseSelectionSet } from '../server/gateway/fetch/service'
import type { PendingJoin } from '../server/gateway/joins/joins'
import { suggest } from '../server/core/suggest'
import type { Member } from '../server/gateway/modules/members'

/** What is wrong with each entry by itself. */
export function checkEntries(members: Member[]): string[] {
  const schemas = members.filter(member => member.isMounted).flatMap(member => [member.shown(), member.source.types()])
  return members.flatMap(member => Object.entries(member.stitching.merge ?? {}).flatMap(([typeName, config]) => {
    const label = `\`stitch.${member.source.name}.merge.${typeName}\``
    const faults = member.isMounted
      ? faultsOf(member, typeName, config, schemas)
      : ['cannot merge, since that source has `mount: false`. Mount it and hide its root fields with '
        + '`FilterRootFields`, or join to it with `@resolve`.']
    return faults.map(fault => `${label} ${fault}`)
  }))
}

function faultsOf(member: Member, typeName: string, config: MergedTypeConfig, schemas: GraphQLSchema[]): string[] {
  const own = [member.shown(), member.source.types()]
  const type = own.map(schema => schema.getType(typeName)).find(Boolean)
  if (!type) return [`names no type of that source.${suggest(typeName, Object.keys(own[0]!.getTypeMap()))}`]

  const known = 'getFields' in type ? Object.keys(type.getFields()) : []
  const fieldFaults = Object.entries(config.fields ?? {}).flatMap(([name, { selectionSet, computed }]) => {
    if (!known.includes(name) && !own.some(schema => fieldIn(schema, typeName, name))) {
      return `has \`fields.${name}\`, which that source's type does not have.${suggest(name, known)}`
    }
    if (computed && !selectionSet) return `has the computed field "${name}" without a \`selectionSet\`.`
    return faultsOfSelection(selectionSet, typeName, schemas)
  })
  const pointFaults = (config.entryPoints ?? [config]).flatMap(point => [
    ...faultsOfSelection(point.selectionSet, typeName, schemas),
    ...faultOfEntryPoint(point, type, own) ?? [],
  ])
  return [...fieldFaults, ...pointFaults]
}

function faultOfEntryPoint(
  point: MergedTypeEntryPoint,
  type: GraphQLNamedType,
  own: GraphQLSchema[],
): [string] | undefined {
  const { fieldName, resolve, argsFromKeys, key } = point
  if (resolve || (!fieldName && !isEntryPoint(point))) return
  if (!fieldName) return ['needs a `fieldName`: the root field that finds the objects.']

  const schema = own.find(candidate => fieldIn(candidate, 'Query', fieldName))
  if (!schema) {
    const known = Object.keys(own[0]!.getQueryType()?.getFields() ?? {})
    return [`has \`fieldName: '${fieldName}'\`, but that source has no such query field.${suggest(fieldName, known)}`]
  }
  if (!isEntryPoint(point)) return ['needs `args`, or `key` and `argsFromKeys`.']
  if (argsFromKeys && !key) return ['has `argsFromKeys`, and so needs `key`.']

  const field = fieldIn(schema, 'Query', fieldName)!
  const returned = getNamedType(field.type)
  const wanted = objectTypesOf(schema, schema.getType(type.name) ?? type).map(String)
  const isRelated = returned.name === type.name
    || objectTypesOf(schema, returned).some(({ name }) => wanted.includes(name))
  // A transform may have renamed the type, or turn the answer into it.
  if (own[0] !== schema && !schema.getType(type.name)) return
  if (!isRelated && !point.valuesFromResults) return [`has \`fieldName: '${fieldName}'\`, which returns "${returned}".`]
  const isList = isListType(getNullableType(field.type))
  if (argsFromKeys && !isList && !point.valuesFromResults) {
    return [`has \`argsFromKeys\`, but "${fieldName}" returns one object. Use \`args\`.`]
  }
}

function faultsOfSelection(text: string | undefined, typeName: string, schemas: GraphQLSchema[]): string[] {
  function findUnknown(set: SelectionSetNode, parent: string): string[] {
    return set.selections.flatMap((node) => {
      if (node.kind === Kind.INLINE_FRAGMENT) {
        return findUnknown(node.selectionSet, node.typeCondition?.name.value ?? parent)
      }
      if (node.kind === Kind.FRAGMENT_SPREAD) return `spreads "${node.name.value}", and may use only inline fragments.`
      const name = node.name.value
      const [field] = schemas.flatMap(schema => fieldIn(schema, parent, name) ?? [])
      if (!field) return name === '__typename' ? [] : `selects "${parent}.${name}", which no source has.`
      const type = getNamedType(field.type)
      if (isCompositeType(type) && !node.selectionSet) return `selects "${parent}.${name}" without any of its fields.`
      return node.selectionSet ? findUnknown(node.selectionSet, type.name) : []
    })
  }
  try {
    return text ? findUnknown(parseSelectionSet(text), typeName) : []
  }
  catch (error) {
    return [`has the \`selectionSet\` "${text}", which must look like "{ id }". ${(error as Error).message}`]
  }
}

/**
 * Each field of a merged type must be within reach of each source that sends such objects. Where a source sends them
 * only from its own entry, a one-way merge is meant, and the gap is a warning.
 */
export function checkReach(
  services: Service[],
  schema: GraphQLSchema,
  joins: PendingJoin[],
): { problems: string[], warnings: string[] } {
  const routes = createRoutes(schema, services)
  const found = { problems: new Set<string>(), warnings: new Set<string>() }
  const merged = Object.values(schema.getTypeMap()).filter(isObjectType)
    .filter(({ name }) => !ROOTS.includes(name) && services.some(service => mergeOf(service, name)))

  for (const type of merged) {
    for (const origin of services.filter(({ shown }) => shown.getType(type.name))) {
      const senders = fieldsThatSend(origin, type)
      const reached = routes(origin, type.name).map(({ entry }) => entry.service)
      const isJoinedTo = joins.some(({ target }) =>
        target?.kind === 'root' && target.origin === origin.name && getNamedType(target.field.type).name === type.name)
      const gap = senders.length || isJoinedTo ? findGap(type, origin, reached, services) : undefined
      const entries = entriesOf(origin, type.name).map(({ fieldName }) => `Query.${fieldName}`)
      if (gap) found[senders.every(sender => entries.includes(sender)) ? 'warnings' : 'problems'].add(gap)
    }
  }
  return { problems: [...found.problems], warnings: [...found.warnings] }
}

function fieldsThatSend({ shown }: Service, type: GraphQLObjectType): string[] {
  return [...schemaFields(shown)].filter(({ field }) => {
    const returned = getNamedType(field.type)
    return returned.name === type.name
      || (isAbstractType(returned) && shown.getPossibleTypes(returned).some(({ name }) => name === type.name))
  }).map(({ coordinate }) => coordinate)
}

function findGap(
  type: GraphQLObjectType,
  origin: Service,
  reached: Service[],
  services: Service[],
): string | undefined {
  for (const name of Object.keys(type.getFields())) {
    const owners = services.filter(({ shown }) => fieldIn(shown, type.name, name))
    if (!owners.length || owners.includes(origin) || owners.some(owner => reached.includes(owner))) continue

    const [owner] = owners as [Service]
    const label = `\`stitch.${owner.name}.merge.${type}\``
    const effect = `So "${type}.${name}" fails on a "${type}" that comes from source "${origin.name}".`
    const [entry] = entriesOf(owner, type.name)
    if (!entry) return `${label} is missing, or has no \`fieldName\`. ${effect}`
    const key = entry.selectionSet?.replace(/\s+/g, ' ')
    return `${label} needs ${key}, which cannot be had from "${origin.name}". ${effect}`
  }
}
