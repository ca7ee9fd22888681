// Random executable schemas, which log every call that an executor makes.
import { makeExecutableSchema } from '@graphql-tools/schema'
import { GraphQLScalarType, responsePathAsArray } from 'graphql'
import { createRandomTypes, printTypes, range } from './random-types'
import { afterTurns, createValues, ENUM_VALUES, expectedError, randomFor } from './random-values'

const INSTANCES_OF_A_TYPE = 5

/** Relative to the definition that holds the node, since a server may put a document's fragments in any order. */
function locationOf({ loc }, { operation, fragments }) {
  const holds = definition => definition.loc?.start <= loc?.start && loc.end <= definition.loc.end
  const definition = [operation, ...Object.values(fragments)].find(holds)
  return definition ? `${definition.name?.value}+${loc.start - definition.loc.start}` : 'nowhere'
}

const nameOfType = node => node.name?.value ?? nameOfType(node.type)

/** Each as `name: NamedType = value`. */
function describeVariables({ operation, variableValues }) {
  return Object.entries(variableValues).map(([name, value]) => {
    const definition = operation.variableDefinitions.find(({ variable }) => variable.name.value === name)
    return `${name}: ${definition && nameOfType(definition.type)} = ${JSON.stringify(value)}`
  })
}

function describeInfo(info) {
  return {
    path: responsePathAsArray(info.path),
    info: {
      field: `${info.parentType.name}.${info.fieldName}: ${info.returnType}`,
      locations: info.fieldNodes.map(node => locationOf(node, info)),
      operation: info.operation.name?.value,
      fragments: Object.keys(info.fragments).sort(),
      variables: describeVariables(info),
    },
  }
}

/** Its internal form differs from its JSON, so that serialising twice, or never, shows. */
function createScalar(name) {
  return new GraphQLScalarType({
    name,
    parseValue: code => ({ code }),
    serialize(value) {
      if (typeof value.code !== 'string') throw new TypeError(`Not a ${name}.`)
      return value.code
    },
  })
}

/**
 * The `typeDefs` and `resolvers` of a random schema or, given `hosts`, of an extension to those types of another.
 * The same seed gives equal ones that share nothing. They need a context with a new Map as `loaders`.
 *
 * Each call adds `{ kind, tag, coordinate, parent, args, path, info }` to `log`, as far as it has those.
 * `parent` is the object's `identity`, a property that is not in the schema. A remote's objects have only what was
 * fetched, so with `hostsAreRemote` their `id` is asked for, which has the same value.
 */
export function createRandomDefinitions(seed, { tag, log, hosts, hostsAreRemote = false, faultRate = 0.05 }) {
  const types = createRandomTypes(seed, tag, hosts)
  const instances = new Map(types.objects.map(type => [type.name, createInstances(type)]))
  const valueOf = createValues({ seed, types, instances, log, faultRate })

  function record(kind, coordinate, parent, args, info) {
    log.push({ kind, tag, coordinate, parent, args: JSON.stringify(args), ...info && describeInfo(info) })
  }

  /** Logs a call for a field, and answers it. */
  function answer(kind, type, field, parent, args, context, info) {
    const coordinate = `${type.name}.${field.name}`
    record(kind, coordinate, parent, args, info)
    return valueOf(`${parent} ${coordinate} ${JSON.stringify(args ?? {})}`, field.type, { context })
  }

  function addField(instance, type, field) {
    const key = `${instance.identity} ${field.name}`
    const isMixed = field.access === 'mixed'
    const access = isMixed ? randomFor(`${seed} ${key} access`).pick(['property', 'getter', 'method']) : field.access

    if (access === 'property') instance[field.name] = valueOf(key, field.type, { stored: true })
    if (access === 'method') {
      instance[field.name] = function (args, context, info) {
        return answer('method', type, field, this?.identity, args, context, info)
      }
    }
    if (access === 'getter') {
      Object.defineProperty(instance, field.name, {
        enumerable: true,
        get() {
          return answer('getter', type, field, this.identity)
        },
      })
    }
  }

  function resolverFor(type, field, identify = parent => parent?.identity) {
    return (parent, args, context, info) => answer('resolver', type, field, identify(parent), args, context, info)
  }

  /** A function that looks at a value to tell its type. If `isAsync`, it gives a promise for most values. */
  function typeCheck(kind, typeName, isAsync, verdictOn) {
    return (value, _, info) => {
      record(kind, typeName, value.identity, undefined, info)
      const { chance, int } = randomFor(`${seed} ${typeName} ${value.identity}`)
      return isAsync && chance(0.8) ? afterTurns(int(5), () => verdictOn(value)) : verdictOn(value)
    }
  }

  function objectResolvers(type) {
    const fields = type.fields.filter(field => field.access === 'resolver')
    const resolvers = Object.fromEntries(fields.map(field => [field.name, resolverFor(type, field)]))
    if (type.recognisedBy === '__typename') return resolvers

    const isAsync = type.recognisedBy === 'async isTypeOf'
    const isOfType = value => value.typeName === type.name
    return { ...resolvers, __isTypeOf: typeCheck('isTypeOf', type.name, isAsync, isOfType) }
  }

  function abstractResolvers({ name, resolveType }) {
    if (resolveType === 'none') return {}
    return { __resolveType: typeCheck('resolveType', name, resolveType === 'async', value => value.typeName) }
  }

  function subscriberFor(field) {
    async function* events() {
      yield* range(3, index => ({ identity: `event ${index}` }))
    }
    return (parent, args, _, info) => {
      record('subscribe', `Subscription.${field.name}`, parent?.identity, args, info)
      const { chance, int } = randomFor(`${seed} ${field.name} ${JSON.stringify(args)}`)
      const open = () => {
        if (chance(faultRate)) throw expectedError(field.name)
        return events()
      }
      return chance(0.5) ? open() : afterTurns(int(5), open)
    }
  }

  function entryResolver(type, field) {
    if (hostsAreRemote) return { selectionSet: '{ id }', resolve: resolverFor(type, field, parent => parent.id) }
    if (type.name === 'Subscription') return { subscribe: subscriberFor(field), resolve: resolverFor(type, field) }
    return resolverFor(type, field)
  }

  // Objects refer to each other in cycles, so all of them exist before any gets its fields.
  for (const type of types.objects) {
    for (const instance of instances.get(type.name)) {
      for (const field of type.fields) addField(instance, type, field)
    }
  }

  const resolvers = { [types.scalar]: createScalar(types.scalar), [types.enumeration]: { ...ENUM_VALUES } }
  for (const type of types.objects) resolvers[type.name] = objectResolvers(type)
  for (const type of [...types.interfaces, ...types.unions]) resolvers[type.name] = abstractResolvers(type)
  for (const type of types.entries) {
    resolvers[type.name] = Object.fromEntries(type.fields.map(field => [field.name, entryResolver(type, field)]))
  }
  return { typeDefs: printTypes(types), resolvers }
}

function createInstances({ name, recognisedBy }) {
  return range(INSTANCES_OF_A_TYPE, (index) => {
    const identity = `${name}#${index}`
    // With `toJSON`, an error message that shows the object runs none of its getters.
    const instance = { identity, id: identity, typeName: name, toJSON: () => identity }
    return recognisedBy === '__typename' ? { ...instance, __typename: name } : instance
  })
}

export function createRandomSchema(seed, options) {
  return makeExecutableSchema(createRandomDefinitions(seed, options))
}
