// What the `at` and the `from` of a `@resolve` stand for.
import type { GraphQLArgument, GraphQLSchema, SelectionSetNode } from 'graphql'
import { getNamedType, getNullableType, isLeafType, isListType, isRequiredArgument } from 'graphql'
import { suggest } from '../../core/suggest'
import type { Renames } from '../definition'
import type { FieldDefinition } from '../fetch/service'
import { fieldIn, parseSelectionSet } from '../fetch/service'
import type { JoinDirective } from './directive'
import { joinFault } from './directive'

/** A source or a module whose root fields `from` can name. */
export interface Origin {
  name: string
  schemas: GraphQLSchema[]
  renames?: Renames
}

export type Target
  = | { kind: 'parent' }
    | { kind: 'loader', name: string }
    | { kind: 'root', origin: string, field: FieldDefinition, argument: GraphQLArgument, isBatched: boolean }

export function findTarget(join: JoinDirective, origins: Origin[], loaders: string[]): Target {
  const { from } = join
  if (from === undefined) return { kind: 'parent' }
  if (loaders.includes(from)) return { kind: 'loader', name: from }

  const [, originName, fieldName] = /^(.+)\.(\w+)$/.exec(from) ?? []
  if (!originName || !fieldName) {
    const advice = suggest(from, loaders) || ' For a source\'s root field, write "source.field".'
    throw joinFault(join, 'from', `No module has a loader "${from}".${advice}`)
  }
  const names = origins.map(({ name }) => name)
  const origin = origins.find(({ name }) => name === originName)
  if (!origin) throw joinFault(join, 'from', `There is no source "${originName}". There are: ${names.join(', ')}.`)

  const field = findRootField(origin, fieldName)
  if (!field) {
    const known = Object.keys(origin.schemas[0]!.getQueryType()?.getFields() ?? {})
    throw joinFault(join, 'from', `"${originName}" has no query field "${fieldName}".${suggest(fieldName, known)}`)
  }
  const required = field.args.filter(isRequiredArgument)
  const [argument, other] = required.length ? required : field.args
  if (!argument || other) {
    const found = required.length ? `${required.length} required arguments` : 'no required argument'
    throw joinFault(join, 'from', `"${from}" has ${found}. It needs exactly one, which takes the key.`)
  }
  return { kind: 'root', origin: origin.name, field, argument, isBatched: isListType(getNullableType(argument.type)) }
}

/** By the gateway's name for it, or by the source's own. */
function findRootField({ schemas, renames }: Origin, name: string): FieldDefinition | undefined {
  const prefixed = Object.entries(renames?.fields ?? {})
    .find(([coordinate, own]) => own === name && coordinate.startsWith('Query.'))?.[0].slice('Query.'.length)
  return [name, prefixed ?? name].flatMap(shown => schemas.flatMap(schema => fieldIn(schema, 'Query', shown) ?? []))[0]
}

/** The fields that a path names, as far as it leads through fields. The rest is inside a value. */
export function fieldsAlong(path: string[], typeName: string, schemas: GraphQLSchema[]): FieldDefinition[] {
  const fields: FieldDefinition[] = []
  let parent = typeName
  for (const name of path) {
    const [field] = schemas.flatMap(schema => fieldIn(schema, parent, name) ?? [])
    if (!field) break
    fields.push(field)
    parent = getNamedType(field.type).name
  }
  return fields
}

export function endsInLeaf(fields: FieldDefinition[]): boolean {
  return fields.length > 0 && isLeafType(getNamedType(fields.at(-1)!.type))
}

/** As in `{ meta { authorId } }`. */
function selectionTextOf(names: string[]): string {
  return `{ ${names.join(' { ')}${' }'.repeat(names.length)}`
}

export function selectionOfPath(fields: FieldDefinition[]): SelectionSetNode {
  return parseSelectionSet(selectionTextOf(endsInLeaf(fields) ? fields.map(({ name }) => name) : ['__typename']))
}
