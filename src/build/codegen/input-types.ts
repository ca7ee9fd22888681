import type { GraphQLEnumType, GraphQLInputObjectType, GraphQLSchema } from 'graphql'
import { getNamedType, isEnumType, isInputObjectType, isIntrospectionType } from 'graphql'
import type { Scalars } from './scalars'
import { wordsOf } from './scalars'

export type InputType = GraphQLEnumType | GraphQLInputObjectType

/** What TypeScript keeps for itself, and the names that the generated types rely on. */
const RESERVED = `
  any await bigint boolean break case catch class const continue debugger default delete do else enum export extends
  false finally for function if implements import in infer instanceof interface keyof let never new null number object
  package private protected public readonly return static string super switch symbol this throw true try typeof
  undefined unique unknown var void while with yield arguments eval
  Array Exact Incremental Partial PropertyKey Record
`.trim().split(/\s+/)

/**
 * The schema's enums and inputs, whether or not an operation uses them. One that would hide a type of TypeScript's,
 * as `input File` would beside `Upload: 'File'`, is left out, with the inputs that hold it.
 */
export function importableTypes(schema: GraphQLSchema, scalars: Scalars): InputType[] {
  const mapped = [...scalars.values()].flatMap(({ input, output }) => [...wordsOf(input), ...wordsOf(output)])
  const leftOut = new Set([...RESERVED, ...mapped])
  const types = Object.values(schema.getTypeMap())
    .filter(type => isEnumType(type) || isInputObjectType(type))
    .filter(type => !isIntrospectionType(type))

  const hiding = new Set(types.filter(type => leftOut.has(type.name)))
  // The set grows while it is read.
  for (const { name } of hiding) {
    for (const type of types) if (holds(type, name)) hiding.add(type)
  }
  return types.filter(type => !hiding.has(type))
}

function holds(type: InputType, name: string): boolean {
  return isInputObjectType(type)
    && Object.values(type.getFields()).some(field => getNamedType(field.type).name === name)
}
