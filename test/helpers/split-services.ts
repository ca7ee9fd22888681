// A model of `split-model.ts` as one schema, as services to stitch, and as Federation subgraphs.
import { composeServices } from '@theguild/federation-composition'
import { parse } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { serveSDL } from './joins'
import { ENTITIES, NAMED, rowOf } from './split-model'

const printField = ({ name, args = '', type }) => `${name}${args}: ${type}`

/** `extra` gives more fields for a type, and `directivesOf` the directives of a type or a field. */
function typeDefsOf(fields, extra, directivesOf = () => '') {
  const parents = new Set([...ENTITIES, 'Query', ...fields.map(({ parent }) => parent)])
  const types = [...parents].map((type) => {
    const own = fields.filter(({ parent }) => parent === type).map(field => `${printField(field)} ${directivesOf(field)}`)
    const interfaces = NAMED.includes(type) ? 'implements Named' : ''
    return `type ${type} ${interfaces} ${directivesOf(type)} { ${[...extra(type), ...own].join(' ')} }`
  })
  const hasLabel = NAMED.every(type => fields.some(({ parent, name }) => parent === type && name === 'label'))
  return `${types.join('\n')}
    interface Named { id: ID! ${hasLabel ? 'label: String' : ''} }
    union Any = ${ENTITIES.join(' | ')}
    enum Size { SMALL LARGE }`
}

function resolversOf(fields, valueOf, Query = {}) {
  const resolvers = { Query }
  for (const field of fields) (resolvers[field.parent] ??= {})[field.name] = (row, args) => valueOf(field, row, args)
  return resolvers
}

const keyFields = (type, keys = ['id', 'code']) => ENTITIES.includes(type) ? keys.map(key => `${key}: ID!`) : []
const fieldsOf = ({ fields }, service) => fields.filter(({ owner, joinAt }) => owner === service && !joinAt)
const find = (type, inputs) => ({ ...rowOf(type, Number((inputs.id ?? inputs.code).replace('code', ''))), inputs })

/** Whether the gateway's interface has `label` depends on the split, so operations never select it there. */
export function createWholeSchema({ fields }, valueOf) {
  const typeDefs = typeDefsOf(fields, keyFields).replace(/(interface Named \{ id: ID!) label: String/, '$1')
  return createSchema({ typeDefs, resolvers: resolversOf(fields, valueOf) })
}

/** One service, with its `merge`. */
export function createService(model, service, valueOf) {
  const fields = fieldsOf(model, service)
  const parts = ENTITIES.map(type => createLookUps(service, type, fields.filter(({ parent }) => parent === type)))
  const typeDefs = [typeDefsOf(fields, type => keyFields(type, service.types[type]?.keys)), ...parts.map(({ sdl }) => sdl)]
  const Query = Object.assign({}, ...parts.map(({ Query }) => Query))
  return {
    schema: createSchema({ typeDefs, resolvers: resolversOf(fields, valueOf, Query) }),
    merge: Object.fromEntries(parts.map(({ merge }, at) => [ENTITIES[at], merge])),
  }
}

function createLookUps({ name, types }, type, fields) {
  const { keys, lookUp } = types[type]
  const computed = fields.filter(({ input }) => input)
  const inputs = [...new Set(computed.map(({ input }) => input.name))]
  const [fieldName, joinName, keyType] = [`${name}${type}`, `${name}${type}ById`, `${type}KeyOf${name}`]
  const isSingle = lookUp === 'single'
  const findAll = (given) => {
    const rows = given.map(key => find(type, key))
    return lookUp === 'unordered' ? rows.reverse() : rows
  }

  function entryPointOf(key) {
    const keyOf = object => Object.fromEntries([key, ...inputs].map(name => [name, object[name]]))
    const point = { fieldName, selectionSet: `{ ${key} }` }
    if (isSingle) return { ...point, args: object => ({ key: keyOf(object) }) }
    const valuesFromResults = (rows, keys) => keys.map(given => rows.findLast((row, at) =>
      row?.[key] === given[key] && (!inputs.length || keys.at(-1 - at) === given)))
    return { ...point, key: keyOf, argsFromKeys: keys => ({ keys }), ...lookUp === 'unordered' && { valuesFromResults } }
  }

  return {
    sdl: `
      input ${keyType} { id: ID code: ID ${inputs.map(input => `${input}: String`).join(' ')} }
      extend type Query {
        ${isSingle ? `${fieldName}(key: ${keyType}!): ${type}` : `${fieldName}(keys: [${keyType}!]!): [${type}]!`}
        ${isSingle ? `${joinName}(id: ID!): ${type}` : `${joinName}(ids: [ID!]!): [${type}]!`}
      }`,
    Query: {
      [fieldName]: (_, { key, keys }) => isSingle ? find(type, key) : findAll(keys),
      [joinName]: (_, { id, ids }) => isSingle ? find(type, { id }) : findAll(ids.map(id => ({ id }))),
    },
    merge: {
      ...keys.length > 1 ? { entryPoints: keys.map(entryPointOf) } : entryPointOf(keys[0]),
      fields: Object.fromEntries(computed.map(({ name, input }) =>
        [name, { selectionSet: `{ ${input.name} }`, computed: true }])),
    },
  }
}

/** The SDL of a module with the `@resolve` fields. */
export function joinsSDL({ fields }) {
  return fields.filter(({ joinAt }) => joinAt).map(({ parent, name, type, owner, joinAt }) => {
    const matchBy = owner.types[type].lookUp === 'unordered' ? ', matchBy: "id"' : ''
    const from = `${owner.name}.${owner.name}${type}ById`
    return `extend type ${parent} { ${name}: ${type} @resolve(at: "${joinAt.name}", from: "${from}"${matchBy}) }`
  }).join('\n')
}

/** One subgraph, with its `sdl` for composition. */
export function createSubgraph(model, service, valueOf) {
  const fields = fieldsOf(model, service)
  const externals = type => fields
    .filter(({ parent, input }) => parent === type && input)
    .map(({ input }) => `${input.name}: String @external`)
  const directivesOf = item => item.input
    ? `@requires(fields: "${item.input.name}")`
    : (service.types[item]?.keys ?? []).map(key => `@key(fields: "${key}")`).join(' ')
  const sdl = typeDefsOf(fields, type => [...keyFields(type, service.types[type]?.keys), ...externals(type)], directivesOf)

  const _entities = (_, { representations }) => representations.map(given => find(given.__typename, given))
  const typeDefs = `${sdl.replace(/@\w+(\(.*?\))?/g, '')}
    scalar _Any
    union _Entity = ${ENTITIES.join(' | ')}
    extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`
  return { sdl, schema: createSchema({ typeDefs, resolvers: resolversOf(fields, valueOf, { _entities }) }) }
}

const LINK = `extend schema @link(
  url: "https://specs.apollo.dev/federation/v2.6",
  import: ["@key", "@external", "@requires", "@provides", "@shareable", "@inaccessible", "@override", "@authenticated",
    "@requiresScopes", "@policy"]
)`

/** `subgraphs` has a `{ sdl, url }` for each name. */
export function composeSupergraph(subgraphs) {
  const services = Object.entries(subgraphs).map(([name, { sdl, url }]) => ({ name, url, typeDefs: parse(LINK + sdl) }))
  const { supergraphSdl, errors } = composeServices(services)
  if (errors) throw new Error(errors.join('\n'))
  return supergraphSdl
}

/** `find` gives an entity for its representation. */
export async function serveSubgraph(sdl, resolvers, find) {
  const entities = [...sdl.matchAll(/type (\w+) @key/g)].map(([, name]) => name)
  const typeDefs = `${sdl.replace(/@\w+(\(.*?\))?/g, '')}
    scalar _Any
    union _Entity = ${entities.join(' | ')}
    ${sdl.includes('type Query') ? 'extend' : ''} type Query { _entities(representations: [_Any!]!): [_Entity]! }`
  const _entities = (_, { representations }) => representations.map(given => ({ ...given, ...find(given) }))
  return { sdl, remote: await serveSDL(typeDefs, { ...resolvers, Query: { ...resolvers.Query, _entities } }) }
}
