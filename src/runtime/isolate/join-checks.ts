// A `@resolve` whose path or types do not fit would answer with nulls.
import type { GraphQLNamedType, GraphQLSchema, GraphQLType } from 'graphql'
import {
  getNamedType,
  getNullableType,
  isLeafType,
  isListType,
  isRequiredArgument,
  isScalarType,
  isSpecifiedScalarType,
} from 'graphql'
import { isRowField } from '../server/core/source-rules'
import { objectTypesOf } from '../server/gateway/fetch/routes'
import type { FieldDefinition } from '../server/gateway/fetch/service'
import { fieldIn } from '../server/gateway/fetch/service'
import { joinFault } from '../server/gateway/joins/directive'
import type { JoinSource, PendingJoin } from '../server/gateway/joins/joins'
import type { Target } from '../server/gateway/joins/target'
import { endsInLeaf, fieldsAlong } from '../server/gateway/joins/target'
import { suggest } from '../server/core/suggest'

type Fault = [argument: string, message: string] | undefined
type RootTarget = Extract<Target, { kind: 'root' }>

/** What the generated types say of a join. */
export interface JoinTypes {
  typeName: string
  fieldName: string
  /** Where the parent holds the key outside its fields: its path, and its type in SDL, if that is known. */
  hidden?: { path: string[], type?: string }
}

interface Site {
  join: PendingJoin
  field: FieldDefinition
  schema: GraphQLSchema
  /** The types of the sources that are called with documents. Their objects hold nothing but their fields. */
  fetched: GraphQLSchema[]
}

function siteOf(join: PendingJoin, schema: GraphQLSchema, sources: JoinSource[]): Site {
  const field = fieldIn(schema, join.directive.typeName, join.directive.fieldName)!
  return { join, field, schema, fetched: sources.flatMap(({ called, schemas }) => called ? schemas : []) }
}

/** `schema` is the gateway's before its modules' transforms. */
export function checkJoins(joins: PendingJoin[], schema: GraphQLSchema, sources: JoinSource[]): string[] {
  return joins.flatMap((join) => {
    const site = siteOf(join, schema, sources)
    const target = join.target!
    const fault = faultOfCircle(join, joins, schema) ?? faultOfAt(site)
      ?? (target.kind === 'root' ? faultOfRoot(site, target) : faultOfOther(site))
    return fault ? joinFault(join.directive, ...fault).problems : []
  })
}

/** A path may lead through other joined fields. */
function faultOfCircle(start: PendingJoin, joins: PendingJoin[], schema: GraphQLSchema): Fault {
  const fieldOf = ({ directive }: PendingJoin): unknown => fieldIn(schema, directive.typeName, directive.fieldName)
  function neededBy(join: PendingJoin): PendingJoin[] {
    const fields: unknown[] = fieldsAlong(join.directive.at, join.directive.typeName, [schema])
    return joins.filter(other => other !== join && fields.includes(fieldOf(other)))
  }
  const needed = new Set(neededBy(start))
  for (const join of needed) neededBy(join).forEach(other => needed.add(other))
  if (needed.has(start)) return ['at', `This path leads through joined fields back to "${start.directive.coordinate}".`]
}

function listDepth(declared: GraphQLType): number {
  const type = getNullableType(declared)
  return isListType(type) ? 1 + listDepth(type.ofType) : 0
}

function isOpaque(type: GraphQLNamedType): boolean {
  return isScalarType(type) && !isSpecifiedScalarType(type)
}

/** The fields along `at`, if it leads through fields to its end. */
function keyFields({ join: { directive }, schema, fetched }: Site): FieldDefinition[] | undefined {
  const fields = fieldsAlong(directive.at, directive.typeName, [...fetched, schema])
  return fields.length === directive.at.length ? fields : undefined
}

/** A path in fetched objects leads through fields, and may go on inside a custom scalar such as JSON. */
function faultOfPath(path: string[], typeName: string, schemas: GraphQLSchema[]): string | undefined {
  const fields = fieldsAlong(path, typeName, schemas)
  const required = fields.find(({ args }) => args.some(isRequiredArgument))
  if (required) return `"${required.name}" has a required argument, and so cannot be part of a path.`

  const [start] = schemas.flatMap(schema => schema.getType(typeName) ?? [])
  const last = fields.length ? getNamedType(fields.at(-1)!.type) : start!
  if (fields.length === path.length || isOpaque(last)) return
  const name = path[fields.length]!
  const known = 'getFields' in last ? Object.keys(last.getFields()) : []
  return `Type "${last}" has no field "${name}".${suggest(name, known)}`
}

function faultOfAt(site: Site): Fault {
  const { join: { directive: { at, typeName, from } }, schema, fetched } = site
  const [first] = fieldsAlong(at, typeName, [schema])
  const isRow = Object.values((schema.getType(typeName) as { getFields: () => object }).getFields()).some(isRowField)
  const isFetched = fetched.some(source => source.getType(typeName))

  const problem = isFetched || isRow ? faultOfPath(at, typeName, isFetched ? fetched : [schema]) : undefined
  if (problem) return ['at', problem]
  if (isRow && !isFetched && first && !endsInLeaf([first])) {
    return ['at', `A row holds no relations, and "${first.name}" is one.`]
  }
  const fields = keyFields(site)
  if (from && isFetched && fields && !endsInLeaf(fields)) {
    return ['at', `"${at.join('.')}" is an object. Name its key, as in "${at.join('.')}.id".`]
  }
}

const ALIKE = [['ID', 'String'], ['String', 'ID'], ['Int', 'Float'], ['Int', 'ID']]

/** Whether a value of one type can stand for the other. A root field such as `node` may answer with other types too. */
function fits(given: GraphQLNamedType, wanted: GraphQLNamedType, schemas: GraphQLSchema[]): boolean {
  if (given.name === wanted.name) return true
  if (isLeafType(given) || isLeafType(wanted)) {
    const areLeaves = isLeafType(given) && isLeafType(wanted)
    const areAlike = ALIKE.some(([a, b]) => a === given.name && b === wanted.name)
    return areLeaves && (isOpaque(given) || isOpaque(wanted) || areAlike)
  }
  const membersOf = (name: string): string[] =>
    schemas.flatMap(schema => schema.getType(name) ? objectTypesOf(schema, schema.getType(name)!).map(String) : [])
  return membersOf(given.name).every(name => membersOf(wanted.name).includes(name))
}

function faultOfOther(site: Site): Fault {
  const { join: { directive: { at, coordinate, from } }, field, schema, fetched } = site
  if (field.args.length) {
    return ['', `Nothing would read the arguments of "${coordinate}". They go only to a source's root field.`]
  }
  const fields = keyFields(site)
  if (from || !fields || fields[0] === field) return

  const found = getNamedType(fields.at(-1)!.type)
  const depth = Math.min(1, fields.reduce((sum, { type }) => sum + listDepth(type), 0))
  const isSameShape = isOpaque(found) || depth === Math.min(1, listDepth(field.type))
  if (isSameShape && fits(found, getNamedType(field.type), [schema, ...fetched])) return
  return ['at', `"${at.join('.')}" is ${depth ? `a list of ${found}` : found}, and "${coordinate}" is ${field.type}.`]
}

function faultOfRoot(site: Site, { field: root, argument, isBatched }: RootTarget): Fault {
  const { join: { directive: { at, from, coordinate, matchBy, typeName } }, field, schema, fetched } = site
  const [returned, wanted] = [getNamedType(root.type), getNamedType(field.type)]
  const source = fetched.find(candidate => fieldIn(candidate, 'Query', root.name) === root)
  const mayNarrow = !!source && objectTypesOf(source, returned).some(({ name }) => name === wanted.name)
  const mismatch = `"${from}" returns ${root.type}, and "${coordinate}" is ${field.type}.`
  if (!mayNarrow && !fits(returned, wanted, [source ?? schema, schema])) return ['from', mismatch]

  const isSameType = (a: GraphQLType, b: GraphQLType): boolean => `${getNullableType(a)}` === `${getNullableType(b)}`
  const foreign = field.args.find(({ name, type }) =>
    name === argument.name || !root.args.some(arg => arg.name === name && isSameType(arg.type, type)))
  if (foreign) {
    const missing = `${foreign.name}: ${foreign.type}`
    return ['from', `"${from}" has no other argument "${missing}" to pass that of "${coordinate}" to.`]
  }

  const keys = keyFields(site)
  const isKnown = keys && keys[0] !== field && !isOpaque(getNamedType(keys.at(-1)!.type))
  const hasManyKeys = isKnown ? keys.some(({ type }) => listDepth(type)) : undefined
  const keyType = getNamedType(argument.type)
  if (!isLeafType(keyType) && isKnown && fetched.some(each => each.getType(typeName))) {
    return ['from', `"${from}" takes ${argument.type}, and "${at.join('.')}" is a single value.`]
  }

  const isList = listDepth(field.type) > 0
  const depthForOneKey = listDepth(root.type) - Number(isBatched)
  if (depthForOneKey < 0) return ['from', `"${from}" takes a list of keys, and so must return a list.`]
  if (hasManyKeys && !isList) return ['at', `"${at.join('.')}" is a list, and "${coordinate}" is not.`]
  if (depthForOneKey > 0 && !isList) return ['from', mismatch]
  if (isList && !depthForOneKey && hasManyKeys === false && !matchBy) {
    const advice = isBatched ? 'Say with `matchBy` which rows belong to a key.' : 'It gives one object for a key.'
    return ['from', `${mismatch} ${advice}`]
  }
  if (!matchBy) return
  if (!isBatched) return ['matchBy', `"${from}" takes one key, so there is nothing to match.`]
  if (depthForOneKey) return ['matchBy', `"${from}" answers with a list for each key, so there is nothing to match.`]

  const problem = source && faultOfPath(matchBy, wanted.name, [source])
  if (problem) return ['matchBy', problem]
  if (source && !endsInLeaf(fieldsAlong(matchBy, wanted.name, [source]))) {
    return ['matchBy', `"${matchBy.join('.')}" is an object. Name its key.`]
  }
}

export function describeJoins(joins: PendingJoin[], schema: GraphQLSchema, sources: JoinSource[]): JoinTypes[] {
  return joins.map((join) => {
    const { directive: { typeName, fieldName, at }, target } = join
    const { field, fetched } = siteOf(join, schema, sources)
    const isField = !!fieldIn(schema, typeName, at[0]!) || fetched.some(source => source.getType(typeName))
    if (isField) return { typeName, fieldName }
    if (target!.kind === 'parent') return { typeName, fieldName, hidden: { path: at, type: String(field.type) } }
    if (target!.kind === 'loader') return { typeName, fieldName, hidden: { path: at } }

    const key = getNamedType(target!.argument.type)
    const hasManyKeys = listDepth(field.type) > 0 && listDepth(target!.field.type) === Number(target!.isBatched)
    const isSure = schema.getType(key.name) && isLeafType(key) && !(hasManyKeys && join.directive.matchBy)
    const type = hasManyKeys ? `[${key}]` : String(key)
    return { typeName, fieldName, hidden: { path: at, type: isSure ? type : undefined } }
  })
}
