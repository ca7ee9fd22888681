// How to get from an object that one service has supplied to the other services' parts of it.
import type { FieldNode, GraphQLNamedType, GraphQLObjectType, GraphQLSchema, SelectionSetNode } from 'graphql'
import { getNamedType, isAbstractType, isObjectType } from 'graphql'
import { memoizeByIdentity } from '../../core/memoize'
import { collectFields, subselections } from '../../core/selection'
import type { Entry, Service } from './service'
import { entriesOf, fieldIn } from './service'

export interface Route {
  entry: Entry
  /** How many calls it takes, those for its key included. */
  distance: number
}

/** The nearest first. The origin has one too if it has an entry, which its computed fields need. */
export type Routes = (origin: Service, typeName: string) => Route[]

export function objectTypesOf(schema: GraphQLSchema, type: GraphQLNamedType): readonly GraphQLObjectType[] {
  if (isAbstractType(type)) return schema.getPossibleTypes(type)
  return isObjectType(type) ? [type] : []
}

export function createRoutes(schema: GraphQLSchema, services: Service[]): Routes {
  const knownFrom = memoizeByIdentity((_: Service) => new Map<string, Route[]>())

  function routesFrom(origin: Service, typeName: string): Route[] {
    const known = knownFrom(origin)
    if (known.has(typeName)) return known.get(typeName)!
    // A key that leads back to this type sees the routes that have been found so far.
    const routes: Route[] = []
    known.set(typeName, routes)

    const entries = services.flatMap(service => entriesOf(service, typeName))
    const isReached = ({ service }: Entry): boolean => routes.some(({ entry }) => entry.service === service)
    for (let distance = 1; distance <= services.length; distance++) {
      const suppliers = suppliersOf(origin, typeName)
      for (const entry of entries) {
        if (isReached(entry)) continue
        if (!entry.keySet || canSupply(suppliers, typeName, [entry.keySet])) routes.push({ entry, distance })
      }
    }
    return routes
  }

  function suppliersOf(origin: Service, typeName: string): Service[] {
    return [origin, ...routesFrom(origin, typeName).map(({ entry }) => entry.service)]
  }

  function canSupply(suppliers: Service[], typeName: string, sets: SelectionSetNode[]): boolean {
    const type = schema.getType(typeName)
    if (!isObjectType(type)) return false
    const fields = collectFields(sets, new Map(), { on: { type, schema } }).values()
    return [...fields].every(nodes => suppliers.some(service => suppliesField(service, typeName, nodes)))
  }

  function suppliesField(service: Service, typeName: string, nodes: FieldNode[]): boolean {
    const name = nodes[0]!.name.value
    const definition = fieldIn(service.schema, typeName, name)
    if (!definition) return name === '__typename'
    return objectTypesOf(service.schema, getNamedType(definition.type))
      .every(member => canSupply(suppliersOf(service, member.name), member.name, subselections(nodes)))
  }

  return routesFrom
}
