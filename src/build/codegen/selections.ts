// What can be selected of each type, for the editor. The types of results come from the operations, as any others do.
import type { GraphQLArgument, GraphQLField, GraphQLInputType, GraphQLNamedType, GraphQLSchema } from 'graphql'
import {
  getNamedType, getNullableType, isAbstractType, isCompositeType, isIntrospectionType, isLeafType, isListType,
  isNonNullType, isRequiredArgument, isScalarType, isUnionType,
} from 'graphql'
import { importableTypes } from './input-types'
import { BUILT_IN } from './results/fields'
import type { Scalars } from './scalars'
import { declareScalars } from './scalars'

type Field = GraphQLField<unknown, unknown>

/** Until an app has a selection, it does not pay for these types. */
export const NO_SELECTIONS = ['Query', 'Mutation']
  .map(root => `export type ${root}Fields = Record<string, object | true>`)
  .join('\n')

export function generateSelectionTypes(schema: GraphQLSchema, scalars: Scalars): string {
  const { declarations, config } = declareScalars(scalars, 'client')
  const importable = new Set<GraphQLNamedType>(importableTypes(schema, scalars))

  function inputType(type: GraphQLInputType): string {
    const bare = getNullableType(type)
    const present = isListType(bare) ? `ReadonlyArray<${inputType(bare.ofType)}>` : namedInput(bare)
    return isNonNullType(type) ? present : `${present} | null`
  }

  function namedInput(type: GraphQLNamedType): string {
    if (!isScalarType(type)) return importable.has(type) ? `Inputs.${type.name}` : 'unknown'
    if (config[type.name]) return config[type.name]!.input
    return type.name === 'ID' ? 'string | number' : BUILT_IN.get(type.name) ?? 'unknown'
  }

  /** GraphQL takes one value where a list is declared. */
  function argument(arg: GraphQLArgument): string {
    const single = isListType(getNullableType(arg.type)) ? ` | ${namedInput(getNamedType(arg.type))}` : ''
    return `${arg.name}${isRequiredArgument(arg) ? '' : '?'}: ${inputType(arg.type)}${single}`
  }

  function nestedField(field: Field): string {
    const type = getNamedType(field.type)
    const needsArgs = field.args.some(isRequiredArgument)
    const args = `{ $args${needsArgs ? '' : '?'}: { ${field.args.map(argument).join(', ')} } }`
    const ofLeaf = [!needsArgs && 'true', field.args.length > 0 && args].filter(Boolean)
    const ofObject = field.args.length ? `$${type.name} & ${args}` : `$${type.name}`
    const ways = isLeafType(type) ? ofLeaf : [ofObject]
    // To TypeScript, every object has a `constructor` and a `valueOf`.
    const inherited = field.name in Object.prototype ? [`Object['${field.name}']`] : []
    return `${comment(field)}${field.name}?: ${[...ways, 'false', ...inherited].join(' | ')}`
  }

  function rootField(field: Field): string {
    const type = getNamedType(field.type)
    return `${comment(field)}${field.name}: ${isLeafType(type) ? 'true' : `$${type.name}`}`
  }

  const composites = Object.values(schema.getTypeMap())
    .filter(isCompositeType)
    .filter(type => !isIntrospectionType(type))
  const shapes = composites.map((type) => {
    const fields = isUnionType(type) ? [] : Object.values(type.getFields()).map(nestedField)
    const members = isAbstractType(type) ? schema.getPossibleTypes(type).map(({ name }) => `${name}?: $${name}`) : []
    const on = members.length ? [`$on?: { ${members.join(', ')} }`] : []
    return block(`interface $${type.name}`, ['__typename?: boolean', ...fields, ...on])
  })
  const roots = Object.entries({ Query: schema.getQueryType(), Mutation: schema.getMutationType() })
    .map(([name, type]) => {
      const fields = Object.values(type?.getFields() ?? {})
      return block(`export interface ${name}Fields`, fields.map(rootField))
    })

  return [`import type * as Inputs from './inputs'`, ...declarations, ...roots, ...shapes, 'export {}'].join('\n')
}

function block(head: string, members: string[]): string {
  return [`${head} {`, ...members.map(member => `  ${member}`), '}'].join('\n')
}

function comment({ description, deprecationReason }: Field): string {
  const text = [description, deprecationReason && `@deprecated ${deprecationReason}`].filter(Boolean).join('\n')
  return text && `/** ${text.replaceAll('*/', '*\\/')} */\n  `
}
