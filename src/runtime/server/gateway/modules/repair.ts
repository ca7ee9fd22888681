// Where the stitcher treats a module's part of the schema otherwise than graphql-js would.
import type { StitchingInfo } from '@graphql-tools/delegate'
import type { ConstValueNode, DocumentNode, GraphQLSchema, InputValueDefinitionNode } from 'graphql'
import { getNamedType, isInputObjectType, isObjectType, Kind, valueFromAST } from 'graphql'
import { isRecord } from '../../../shared/records'
import { inputsOf } from '../../core/coordinates'
import { isPlain, markPlain, schemaFields } from '../../core/source-rules'
import type { Resolver } from '../../execute/state'
import { readFetched } from '../delegation/values'
import type { Module } from './load'
import { fieldsOf } from './load'

/**
 * It wraps each resolver that returns an extended type, to fetch what the value lacks. That reads every selected
 * property once more, so it stays only where `merge` gives it something to fetch from.
 */
export function unwrapResolvers(schema: GraphQLSchema, modules: Module[]): void {
  const { mergedTypes } = schema.extensions.stitchingInfo as StitchingInfo
  const given = new Map<string, unknown>()
  for (const coordinate of modules.flatMap(module => fieldsOf(module.definitions))) given.set(coordinate, undefined)
  for (const { type, field, value } of modules.flatMap(module => module.resolvers)) given.set(`${type}.${field}`, value)

  for (const { type, field, coordinate } of schemaFields(schema)) {
    if (!isObjectType(type) || !('args' in field) || !given.has(coordinate)) continue
    const entry = given.get(coordinate)
    const own = (isRecord(entry) ? entry.resolve : entry) as Resolver | undefined
    const merged = mergedTypes[getNamedType(field.type).name]
    if (merged && !merged.resolvers.size) field.resolve = own?.bind(undefined) ?? readFetched

    // Each is bound anew, and so has lost its mark. A module's is plain if its `selectionSet` says what it reads.
    const wasPlain = isRecord(entry) ? !!entry.selectionSet : isPlain(own)
    if (wasPlain && field.resolve) markPlain(field.resolve)
  }
}

/** It reads default values without their types, and so misses the defaults inside them. */
export function coerceDefaults(schema: GraphQLSchema, typeDefs: DocumentNode): void {
  const written = writtenDefaults(typeDefs)
  const inputs = new Map(inputsOf(schema))
  const done = new Set<string>()

  function coerce(coordinate: string): void {
    const input = inputs.get(coordinate)
    if (!input || done.has(coordinate)) return
    done.add(coordinate)
    const type = getNamedType(input.type)
    if (isInputObjectType(type)) for (const name of Object.keys(type.getFields())) coerce(`${type}.${name}`)
    input.defaultValue = valueFromAST(written.get(coordinate), input.type) ?? input.defaultValue
  }
  for (const coordinate of written.keys()) coerce(coordinate)
}

function writtenDefaults({ definitions }: DocumentNode): Map<string, ConstValueNode> {
  const written = new Map<string, ConstValueNode>()
  function note(coordinate: string, { defaultValue }: InputValueDefinitionNode): void {
    if (defaultValue) written.set(coordinate, defaultValue)
  }
  for (const type of definitions) {
    if (!('fields' in type)) continue
    for (const field of type.fields ?? []) {
      const coordinate = `${type.name.value}.${field.name.value}`
      if (field.kind === Kind.INPUT_VALUE_DEFINITION) note(coordinate, field)
      else for (const arg of field.arguments ?? []) note(`${coordinate}(${arg.name.value}:)`, arg)
    }
  }
  return written
}
