// The GraphQL types of a table, and what each role may see of them.
import type {
  GraphQLFieldConfig,
  GraphQLFieldConfigArgumentMap,
  GraphQLFieldResolver,
  GraphQLInputFieldConfig,
  GraphQLLeafType,
} from 'graphql'
import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLFloat,
  GraphQLInputObjectType,
  GraphQLInt,
  GraphQLNonNull,
  GraphQLObjectType,
} from 'graphql'
import type { Disclosure } from '../server/core/source-rules'
import { AGGREGATES, hasExtremes, isExtreme, isSummable } from './aggregates'
import { conditionType, leafType, listOf, valueType } from './leaves'
import type { Row } from './loader'
import type { Entity, Field, Relation } from './model'
import { pascal } from './model'
import type { TypeRegistry } from './names'
import type { Action, Grants } from './permissions'
import { SCALARS } from './scalars'

/** Whether a role may see a field. Fields that have none are seen by all who can reach them. */
export type Gate = (grants: Grants | undefined) => unknown

export interface TypeFactory {
  gates: Map<string, Gate>
  disclosures: Disclosure[]
  row: (entity: Entity) => GraphQLObjectType
  filter: (entity: Entity) => GraphQLInputObjectType
  listArgs: (entity: Entity) => GraphQLFieldConfigArgumentMap
  input: (entity: Entity, action: 'insert' | 'update') => GraphQLInputObjectType
  aggregate: (entity: Entity) => GraphQLObjectType | undefined
}

interface Member<Config> {
  name: string
  config: Config
  gate: Gate
  /** Groups of fields that it tells of. It goes with any group that `roles` hides whole. */
  tellsOf?: string[][]
}

type OutputMember = Member<GraphQLFieldConfig<Row, unknown>>
type InputMember = Member<GraphQLInputFieldConfig>

const fieldsOf = (entity: Entity): Field[] => [...entity.fields.values()]
const relationsOf = (entity: Entity): Relation[] => [...entity.relations.values()]

/** The fields of a table's type. A role that sees none of them is not to learn of its rows in another way. */
export function memberCoordinates({ typeName, fields, relations }: Entity): string[] {
  return [...fields.keys(), ...relations.keys()].map(key => `${typeName}.${key}`)
}

function may(entity: Entity, action: Action, column?: string): Gate {
  return (grants) => {
    const grant = grants?.get(entity)?.[action]
    return column ? grant?.columns.has(column) : grant
  }
}

function mayFollow({ source, target }: Relation): Gate {
  return grants => may(source, 'query')(grants) && may(target, 'query')(grants)
}

/** A field that filters, orders or sums by a column. */
function byColumn<Config>(entity: Entity, { key }: Field, config: Config): Member<Config> {
  return { name: key, config, gate: may(entity, 'query', key), tellsOf: [[`${entity.typeName}.${key}`]] }
}

export function createTypes(
  registry: TypeRegistry,
  roles: Grants[],
  resolverOf: (relation: Relation) => GraphQLFieldResolver<Row, unknown>,
): TypeFactory {
  const gates = new Map<string, Gate>()
  const disclosures: Disclosure[] = []

  function toFields<Config>(type: string, members: Member<Config>[]): Record<string, Config> {
    for (const { name, gate, tellsOf = [] } of members) {
      gates.set(`${type}.${name}`, gate)
      for (const group of tellsOf) disclosures.push({ field: `${type}.${name}`, tellsOf: group })
    }
    return Object.fromEntries(members.map(({ name, config }) => [name, config]))
  }

  function inputType(entity: Entity, suffix: string, members: () => InputMember[]): GraphQLInputObjectType {
    return registry(entity.typeName + suffix, `${entity.key} ${suffix}`, name =>
      new GraphQLInputObjectType({ name, fields: () => toFields(name, members()) }))
  }

  function outputType(entity: Entity, suffix: string, members: () => OutputMember[]): GraphQLObjectType {
    return registry(entity.typeName + suffix, suffix ? `${entity.key} ${suffix}` : entity, name =>
      new GraphQLObjectType({ name, fields: () => toFields(name, members()) }))
  }

  function filter(entity: Entity): GraphQLInputObjectType {
    return inputType(entity, 'Filter', () => [
      ...fieldsOf(entity).map(field => byColumn(entity, field, { type: conditionType(registry, entity, field) })),
      ...relationsOf(entity).map(relation => ({
        name: relation.key,
        config: { type: relation.isList ? quantifiers(relation.target) : filter(relation.target) },
        gate: mayFollow(relation),
        tellsOf: [[`${entity.typeName}.${relation.key}`], memberCoordinates(relation.target)],
      })),
      ...['AND', 'OR'].map(name => ({
        name,
        config: { type: listOf(filter(entity)) },
        gate: may(entity, 'query'),
        tellsOf: [memberCoordinates(entity)],
      })),
    ])
  }

  function quantifiers(entity: Entity): GraphQLInputObjectType {
    const member = (name: string): InputMember => ({ name, config: { type: filter(entity) }, gate: () => true })
    return inputType(entity, 'ListFilter', () => ['some', 'every', 'none'].map(member))
  }

  function listArgs(entity: Entity): GraphQLFieldConfigArgumentMap {
    const values = { asc: {}, desc: {} }
    const direction = registry('OrderDirection', 'direction', name => new GraphQLEnumType({ name, values }))
    const sortable = fieldsOf(entity).filter(field => field.isOrdered)
    const orderBy = sortable.length
      ? inputType(entity, 'OrderBy', () => sortable.map(field => byColumn(entity, field, { type: direction })))
      : undefined
    return {
      where: { type: filter(entity) },
      ...orderBy && { orderBy: { type: listOf(orderBy) } },
      limit: { type: GraphQLInt },
      offset: { type: GraphQLInt },
    }
  }

  function row(entity: Entity): GraphQLObjectType {
    // A role that writes to a table and reads no column of it still needs a type for its mutations to return.
    const writesBlindly: Gate = grants => !grants?.get(entity)?.query?.columns.size && grants?.get(entity)?.insert
    return outputType(entity, '', () => [
      ...fieldsOf(entity).map(field => ({
        name: field.key,
        config: { type: valueType(registry, entity, field, field.column.notNull) },
        gate: may(entity, 'query', field.key),
      })),
      ...relationsOf(entity).map(relation => ({
        name: relation.key,
        config: {
          // A to-one is nullable even with a foreign key, since a rule may hide its row.
          type: relation.isList ? new GraphQLNonNull(listOf(row(relation.target))) : row(relation.target),
          args: relation.isList ? listArgs(relation.target) : {},
          resolve: resolverOf(relation),
        },
        gate: mayFollow(relation),
      })),
      ...roles.some(writesBlindly) ? [{ name: '_empty', config: { type: GraphQLBoolean }, gate: writesBlindly }] : [],
    ])
  }

  function input(entity: Entity, action: 'insert' | 'update'): GraphQLInputObjectType {
    const grants = roles.flatMap(role => role.get(entity)?.insert ?? [])
    // All roles share the type, so a column is required only if none may leave it to a preset.
    const mustGive = (key: string): boolean => grants.every(({ columns, preset }) => {
      const mayBePreset = typeof preset === 'function'
        ? columns.size === entity.fields.size
        : Object.hasOwn(preset ?? {}, key)
      return columns.has(key) && !mayBePreset
    })
    const isRequired = ({ column, key }: Field): boolean =>
      action === 'insert' && column.notNull && !column.hasDefault && mustGive(key)
    const writable = fieldsOf(entity).filter(({ column }) => !column.generated && column.generatedIdentity?.type !== 'always')

    return inputType(entity, `${pascal(action)}Input`, () => writable.map(field => ({
      name: field.key,
      config: { type: valueType(registry, entity, field, isRequired(field)) },
      gate: may(entity, action, field.key),
    })))
  }

  function aggregate(entity: Entity): GraphQLObjectType | undefined {
    function group(
      suffix: string,
      fields: Field[],
      typeOf: (field: Field) => GraphQLLeafType,
    ): GraphQLObjectType | undefined {
      if (!fields.length) return
      return outputType(entity, suffix, () => fields.map(field => byColumn(entity, field, { type: typeOf(field) })))
    }
    const totalType = ({ kind }: Field): GraphQLLeafType =>
      kind === 'int' || kind === 'float' ? GraphQLFloat : SCALARS.decimal
    const totals = group('Totals', fieldsOf(entity).filter(isSummable), totalType)
    const extremes = group('Extremes', fieldsOf(entity).filter(hasExtremes), field => leafType(registry, entity, field))

    const members = AGGREGATES.flatMap((name) => {
      const type = isExtreme(name) ? extremes : totals
      return type ? { name, config: { type: new GraphQLNonNull(type) }, gate: () => true } : []
    })
    return members.length ? outputType(entity, 'Aggregate', () => members) : undefined
  }

  return { gates, disclosures, row, filter, listArgs, input, aggregate }
}
