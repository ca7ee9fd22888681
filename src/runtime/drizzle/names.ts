import type { GraphQLNamedType } from 'graphql'
import { specifiedScalarTypes } from 'graphql'
import { fault } from './errors'
import type { Entity } from './model'

/**
 * Makes each generated type once.
 * `identity` says what it stands for: equal for two uses only if one type serves both.
 */
export type TypeRegistry = <Type extends GraphQLNamedType>(
  wantedName: string,
  identity: unknown,
  make: (name: string) => Type,
) => Type

/**
 * Tables keep their names. A generated type whose name is taken gets a number, so beside the table `invoiceTotals`,
 * the totals of `invoice` are `InvoiceTotals2`.
 */
export function createTypeRegistry(entities: Entity[], reservedNames: string[]): TypeRegistry {
  const owners = new Map<string, { identity: unknown, type?: GraphQLNamedType }>()
  const reserved = [...reservedNames, ...specifiedScalarTypes.map(({ name }) => name)]
  for (const name of reserved) owners.set(name, { identity: undefined })

  for (const entity of entities) {
    const { key, typeName } = entity
    const cure = 'Give it another key in `tables`, or exclude it.'
    if (reserved.includes(typeName)) {
      fault(`The table "${key}" would be the type "${typeName}", which the schema needs. ${cure}`)
    }
    const twin = owners.get(typeName)?.identity as Entity | undefined
    if (twin) fault(`The table "${key}" would be the type "${typeName}", and so would the table "${twin.key}". ${cure}`)
    owners.set(typeName, { identity: entity })
  }

  return <Type extends GraphQLNamedType>(wantedName: string, identity: unknown, make: (name: string) => Type): Type => {
    let name = wantedName
    const isTaken = (): boolean => owners.has(name) && owners.get(name)!.identity !== identity
    for (let number = 2; isTaken(); number++) name = wantedName + number
    if (!owners.has(name)) owners.set(name, { identity })
    return (owners.get(name)!.type ??= make(name)) as Type
  }
}
