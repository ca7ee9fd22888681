import type {
  FieldNode,
  GraphQLField,
  GraphQLInputField,
  GraphQLNamedType,
  GraphQLSchema,
  OperationDefinitionNode,
} from 'graphql'
import { isInputObjectType, isIntrospectionType, isObjectType } from 'graphql'

/** How a local schema takes part in roles, in its own names. It stands in the schema's `extensions.roles`. */
export interface SourceRules {
  /** Tells its fields from those of another source that have the same names. */
  id: string
  /** The roles that it knows. Every other role gets one and the same schema. */
  names: string[]
  /** The coordinates of what it hides from a role. */
  hidden: (role: string) => Set<string>
  disclosures: Disclosure[]
  /** The types whose values are rows of a table. */
  rowTypes: string[]
}

/** A field that tells of others, as a filter does of a column. It is hidden from a role that sees none of them. */
export interface Disclosure {
  field: string
  tellsOf: string[]
}

export function rulesOf(schema: GraphQLSchema): SourceRules | undefined {
  const rules = schema.extensions.roles as SourceRules | undefined
  return typeof rules?.hidden === 'function' ? rules : undefined
}

interface SchemaField {
  type: GraphQLNamedType
  field: GraphQLField<unknown, unknown> | GraphQLInputField
  coordinate: string
}

/** The fields of all object types and input types. */
export function* schemaFields(schema: GraphQLSchema): Generator<SchemaField> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isIntrospectionType(type) || !(isObjectType(type) || isInputObjectType(type))) continue
    for (const field of Object.values<SchemaField['field']>(type.getFields())) {
      yield { type, field, coordinate: `${type.name}.${field.name}` }
    }
  }
}

export function originFor({ id }: Pick<SourceRules, 'id'>, coordinate: string): string {
  return `${id}:${coordinate}`
}

/** Marks each field with its source and its name there. Stitching and renaming keep the mark. */
export function markOrigins(schema: GraphQLSchema, rules: SourceRules): void {
  const rowTypes = new Set(rules.rowTypes)
  for (const { type, field, coordinate } of schemaFields(schema)) {
    const marks = { sourceField: originFor(rules, coordinate), isRowField: rowTypes.has(type.name) }
    field.extensions = { ...field.extensions, ...marks }
  }
}

/** Nothing for a field of a source with no rules. */
export function originOf({ extensions }: SchemaField['field']): string | undefined {
  return extensions.sourceField as string | undefined
}

/** Whether a field is a column or a relation of a table. */
export function isRowField({ extensions }: SchemaField['field']): boolean {
  return extensions.isRowField === true
}

type Arguments = Record<string, unknown>

/** Stands in a field's `extensions.ownArguments`, where the gateway has one of its scalars from another source. */
export type OwnArguments = (
  args: Arguments,
  call: { node: FieldNode, operation: OperationDefinitionNode, context: unknown },
) => Arguments

/** For a source that looks ahead: the arguments that the field's resolver will get. */
export function toOwnArguments({ extensions }: SchemaField['field'], ...given: Parameters<OwnArguments>): Arguments {
  return (extensions.ownArguments as OwnArguments | undefined)?.(...given) ?? given[0]
}

let sourceCount = 0

export function newSourceId(): string {
  return String(++sourceCount)
}

const plainResolvers = new WeakSet<object>()

/**
 * Declares that a resolver reads no more of its parent than it is known to, and passes its arguments on as they are.
 */
export function markPlain<Resolver extends object>(resolver: Resolver): Resolver {
  plainResolvers.add(resolver)
  return resolver
}

/** False once middleware, a transform or a plugin has wrapped the resolver. */
export function isPlain(resolver: object | undefined): boolean {
  return !resolver || plainResolvers.has(resolver)
}
