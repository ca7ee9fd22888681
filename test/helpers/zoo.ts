// Schemas that use every feature of GraphQL, and a generator of valid operations for them.
import {
  doTypesOverlap, getNamedType, GraphQLError, GraphQLScalarType, isCompositeType, isEnumType, isInputObjectType,
  isListType, isNonNullType, isRequiredArgument, isUnionType, parse, validate,
} from 'graphql'
import { createSchema } from 'graphql-yoga'

const fail = message => new GraphQLError(message, { extensions: { code: 'ZOO' } })
const later = value => Promise.resolve().then(() => value)

/** `tag` goes into every type name and root field, so that several zoos can be stitched. */
export function createZoo(tag = '', { query = 'Query', mutation = 'Mutation' } = {}) {
  const T = tag.toUpperCase()
  const animal = id => ({
    id,
    kind: id % 2 ? 'Cat' : 'Dog',
    name: id % 7 === 3 ? null : `animal ${id}`,
    size: id % 3,
    born: new Date(id * 864e5),
    lives: id % 5 === 4 ? null : 9,
    tags: id % 4 ? ['a', null, 'b'] : [],
    collar: id % 3 ? { colour: 'red', length: id / 2 } : null,
    // Without resolvers, these rely on graphql-js's default one.
    trick: id % 6 === 2 ? ({ times }) => `roll x${times}` : 'sit',
    mood: id % 8 === 5 ? later('sleepy') : 'awake',
  })
  const keeper = id => ({ id, name: `keeper ${id}` })
  const shared = {
    friend: ({ id }) => id % 4 === 3 ? null : later(animal((id * 3 + 1) % 11)),
    keeper: ({ id }) => id === 6 ? null : keeper(id % 3),
    secret({ id }) {
      if (id % 2) throw fail(`no secret for ${id}`)
      return id % 4 ? Promise.reject(fail(`lost ${id}`)) : 'open'
    },
  }
  const fields = `id: ID! name: String size: ${T}Size! born: Day tags: [String]! collar: ${T}Collar trick(times: Int = 2): String mood: String
    friend: ${T}Animal keeper: ${T}Keeper! secret: String`
  const echo = (_, args) => JSON.stringify(args, (_, value) => value?.constructor === Object || (value && !value.constructor) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b))) : value)

  return createSchema({
    typeDefs: `
      schema { query: ${query} mutation: ${mutation} }
      scalar Day
      enum ${T}Size { SMALL MEDIUM LARGE }
      input ${T}Filter { size: ${T}Size, limit: Int! = 3, since: Day, ids: [ID!], not: ${T}Filter }
      input ${T}Choice @oneOf { id: ID, name: String }
      interface ${T}Animal { ${fields} }
      type ${T}Cat implements ${T}Animal { ${fields} lives: Int! }
      type ${T}Dog implements ${T}Animal { ${fields} barks(loud: Boolean!): String! }
      type ${T}Collar { colour: String! length: Float }
      type ${T}Keeper { id: ID! name: String animals(first: Int! = 2): [${T}Animal]! }
      union ${T}Anything = ${T}Cat | ${T}Dog | ${T}Keeper
      type ${query} {
        ${tag}animal(id: Int! = 1): ${T}Animal
        ${tag}animals(filter: ${T}Filter): [${T}Animal!]
        ${tag}grid: [[${T}Anything]]
        ${tag}strict(id: Int!): ${T}Animal!
        ${tag}echo(filter: ${T}Filter, choice: ${T}Choice, sizes: [${T}Size!] = [LARGE], day: Day, text: String = "x"): String
      }
      type ${mutation} { ${tag}feed(id: Int!): ${T}Animal, ${tag}count(id: Int!): Int! }
    `,
    resolvers: {
      Day: new GraphQLScalarType({
        name: 'Day',
        serialize: date => date.toISOString().slice(0, 10),
        parseValue: text => new Date(text),
      }),
      [`${T}Size`]: { SMALL: 0, MEDIUM: 1, LARGE: 2 },
      [`${T}Animal`]: { __resolveType: ({ kind }) => T + kind },
      [`${T}Anything`]: { __resolveType: ({ id, kind = 'Keeper' }) => id === 9 ? later(T + kind) : T + kind },
      [`${T}Cat`]: shared,
      [`${T}Dog`]: { ...shared, barks: (_, { loud }) => loud ? 'WOOF' : 'woof' },
      [`${T}Keeper`]: { animals: ({ id }, { first }) => Array.from({ length: first % 4 }, (_, index) => index === 1 ? Promise.reject(fail('escaped')) : later(animal(id + index * 2))) },
      [query]: {
        [`${tag}animal`]: (_, { id }) => id ? animal(id) : null,
        [`${tag}animals`]: (_, { filter }) => later(Array.from({ length: filter?.limit ?? 4 }, (_, id) => animal(id + (filter?.size ?? 0)))),
        [`${tag}grid`]: () => [[animal(1), keeper(2)], null, [null, later(animal(2))]],
        [`${tag}strict`]: (_, { id }) => id === 5 ? Promise.reject(fail('not five')) : animal(id),
        [`${tag}echo`]: echo,
      },
      [mutation]: {
        [`${tag}feed`]: (_, { id }) => later(animal(id)),
        [`${tag}count`]: (_, { id }) => id === 5 ? fail('not five') : id,
      },
    },
  })
}

/** Response keys that mean something to a JavaScript object. */
export const AWKWARD_ALIASES = ['__proto__', 'constructor', 'toString', 'then']

/**
 * A valid operation with fragments, aliases, conditions and variables, and several sets of values for them.
 * `accepts` picks the root fields. The options are `awkwardAliases`, a list, `minSelections` for each selection set,
 * and `type`, without which it is a query, or now and then a mutation.
 */
export function generateOperation(schema, random, name, accepts = () => true, options = {}) {
  for (;;) {
    const candidate = attempt(schema, random, name, accepts, options)
    if (!validate(schema, parse(candidate.text)).length) return candidate
  }
}

function attempt(schema, { int, chance, pick }, name, accepts, options) {
  const variables = []
  const fragments = []
  const composites = Object.values(schema.getTypeMap()).filter(type => isCompositeType(type) && !type.name.startsWith('__'))
  let aliases = 0

  function value(type, depth, leaf, wrap) {
    if (isNonNullType(type)) type = type.ofType
    if (isListType(type)) return wrap.list(Array.from({ length: int(3) }, () => leaf(type.ofType, depth + 1)))
    if (isEnumType(type)) return wrap.name(pick(type.getValues()).name)
    if (!isInputObjectType(type)) return wrap.scalar({ Int: int(10), ID: `${int(10)}`, Boolean: chance(0.5), Day: `2020-01-0${1 + int(9)}` }[type.name] ?? pick(['a', 'é "q"', '']))
    const all = Object.values(type.getFields())
    const chosen = type.isOneOf ? [pick(all)] : all.filter(() => depth < 2 && chance(0.4))
    return wrap.object(chosen.map(field => [field.name, leaf(field.type, depth + 1, type.isOneOf)]))
  }
  const json = (type, depth = 0) => value(type, depth, json, { list: items => items, name: text => text, scalar: item => item, object: Object.fromEntries })
  const TEXT = { list: items => `[${items}]`, name: text => text, scalar: JSON.stringify, object: entries => `{${entries.map(entry => entry.join(':'))}}` }
  const constant = (type, depth = 0) => value(type, depth, constant, TEXT)
  const literal = (type, depth = 0, isOneOf = false) => !isOneOf && chance(0.35) ? variable(type) : value(type, depth, literal, TEXT)

  function variable(type) {
    const initial = chance(0.3) ? constant(type) : undefined
    variables.push({ name: `v${variables.length}`, type, initial, isOptional: initial !== undefined || !isNonNullType(type) })
    return `$${variables.at(-1).name}`
  }

  const conditions = []
  function directives() {
    if (!chance(0.2)) return ''
    if (conditions.length < 2) conditions.push(variable(schema.getDirective('skip').args[0].type))
    return ` @${pick(['skip', 'include'])}(if: ${chance(0.25) ? chance(0.5) : pick(conditions)})`
  }

  function alias() {
    return options.awkwardAliases && chance(0.15) ? pick(options.awkwardAliases) : `a${aliases++}`
  }

  function fieldSelection(field, depth, condition = () => '') {
    const args = field.args
      .filter(arg => isRequiredArgument(arg) || chance(0.5))
      .map(arg => `${arg.name}: ${literal(arg.type)}`)
    const prefix = args.length || chance(0.2) ? `${alias()}: ` : ''
    const head = `${prefix}${field.name}${args.length ? `(${args})` : ''}${condition()}`
    const named = getNamedType(field.type)
    return `${head} ${isCompositeType(named) ? selections(named, depth + 1) : ''}`
  }

  /** A subscription has one root field, without a condition. */
  function singleField(root) {
    const fields = Object.values(root.getFields()).filter(field => accepts(field.name))
    return `{ ${fieldSelection(pick(fields), 0)} }`
  }

  function selections(type, depth, isRoot) {
    const overlapping = composites.filter(other => doTypesOverlap(schema, type, other))
    const selection = () => {
      const fields = isUnionType(type) ? [] : Object.values(type.getFields()).filter(field => isRoot ? accepts(field.name) : depth < 4 || !isCompositeType(getNamedType(field.type)))
      if (depth < 4 && chance(fields.length ? 0.25 : 0.8)) {
        const known = fragments.filter(fragment => overlapping.includes(fragment.type))
        if (known.length && chance(0.4)) return `...${pick(known).name}${directives()}`
        const on = pick(overlapping)
        const body = selections(on, depth + 1, isRoot)
        if (chance(0.5)) return `... ${on === type && chance(0.5) ? '' : `on ${on.name}`}${directives()} ${body}`
        fragments.push({ name: `${name}F${fragments.length}`, type: on, body })
        return `...${fragments.at(-1).name}${directives()}`
      }
      if (!fields.length || chance(0.1)) return `${chance(0.3) ? 'kind: ' : ''}__typename${directives()}`
      return fieldSelection(pick(fields), depth, directives)
    }
    return `{ ${Array.from({ length: (options.minSelections ?? 1) + int(3) }, selection).join(' ')} }`
  }

  const type = options.type ?? (chance(0.15) ? 'mutation' : 'query')
  const root = schema.getRootType(type)
  const body = type === 'subscription' ? singleField(root) : selections(root, 0, true)
  const definitions = variables.map(({ name, type, initial }) => `$${name}: ${type}${initial === undefined ? '' : ` = ${initial}`}`)
  return {
    name,
    text: [`${type} ${name}${definitions.length ? `(${definitions})` : ''} ${body}`, ...fragments.map(({ name, type, body }) => `fragment ${name} on ${type} ${body}`)].join('\n'),
    values: Array.from({ length: 2 }, () => Object.fromEntries(variables.filter(({ isOptional }) => !isOptional || chance(0.6)).map(({ name, type }) => [name, json(type)]))),
  }
}

/**
 * What the specification fixes about a result: the data, in order, and the errors. Of the errors inside a part that
 * became null, an executor may report any, so those count only as "this part has an error".
 */
export function essence(result) {
  const { data, errors = [] } = JSON.parse(JSON.stringify(result))
  const facts = errors.map(({ message, path = [], extensions }) => {
    let depth = 0
    for (let value = data; value != null && depth < path.length; depth++) value = value[path[depth]]
    return depth < path.length ? `inside ${path.slice(0, depth).join('.')}` : `${path.join('.')}: ${message} ${extensions?.code === 'ZOO'}`
  })
  return { data: JSON.stringify(data), errors: [...new Set(facts)].sort() }
}
