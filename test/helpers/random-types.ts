// The types of a random schema, as plain descriptions and as SDL.
import { createRandom } from './random'

/** How a field gets its value. A `mixed` field is a property, a getter or a method, depending on the parent. */
const ACCESSES = ['resolver', 'resolver', 'resolver', 'property', 'getter', 'method', 'mixed', 'mixed']

export const range = (length, make) => Array.from({ length }, (_, index) => make(index))

/**
 * `tag` starts every name, so that several schemas can be merged. The ways in are the fields of the three root types
 * or, given `hosts`, fields that extend those object types of another schema.
 *
 * A field's type is `{ name, isRequired }` or, for a list, `{ item, isRequired }`.
 */
export function createRandomTypes(seed, tag, hosts) {
  const { int, chance, pick } = createRandom(seed)
  const prefix = tag[0].toUpperCase() + tag.slice(1)
  const scalar = `${prefix}Code`
  const enumeration = `${prefix}Size`
  const objectNames = range(3 + int(3), index => `${prefix}Object${index}`)
  const someObjects = () => [...new Set(range(2 + int(2), () => pick(objectNames)))]

  const abstractType = name => ({ name, members: someObjects(), resolveType: pick(['sync', 'async', 'none', 'none']) })
  const interfaces = range(1 + int(2), index => abstractType(`${prefix}Interface${index}`))
  const unions = range(1 + int(2), index => abstractType(`${prefix}Union${index}`))
  const composites = [...objectNames, ...[...interfaces, ...unions].map(({ name }) => name)]
  const leaves = ['Int', 'Float', 'String', 'Boolean', 'ID', scalar, enumeration]

  const argumentTypes = [
    'Int', 'Int!', 'Int! = 3', 'String = "x"', 'Boolean', '[ID!]', '[[Int]] = [[1], null]', scalar,
    `${enumeration}!`, `[${enumeration}!] = [SMALL]`, `${prefix}Filter`, `${prefix}Range! = { to: 2 }`,
  ]

  function wrap(name, depth = 0) {
    const isRequired = chance(0.35)
    return depth < 2 && chance(0.3) ? { item: wrap(name, depth + 1), isRequired } : { name, isRequired }
  }

  let fieldCount = 0
  function createField(typeName = pick(chance(0.45) ? composites : leaves)) {
    const args = chance(0.35) ? range(1 + int(2), index => `arg${index}: ${pick(argumentTypes)}`) : []
    return { name: `${tag}Field${fieldCount++}`, type: wrap(typeName), args }
  }

  for (const type of interfaces) type.fields = range(1 + int(2), () => createField())

  const objects = objectNames.map((name) => {
    const implemented = interfaces.filter(({ members }) => members.includes(name))
    const fields = [...implemented.flatMap(({ fields }) => fields), ...range(3 + int(3), () => createField())]
    return {
      name,
      implemented,
      fields: fields.map(field => ({ ...field, access: pick(ACCESSES) })),
      recognisedBy: pick(['__typename', '__typename', 'isTypeOf', 'async isTypeOf']),
    }
  })

  // Query, or each host, leads to every composite type, so that none is unreachable.
  const fieldsForAll = () => [...composites, pick(leaves)].map(name => createField(name))
  const entries = hosts?.map(name => ({ name, fields: fieldsForAll() })) ?? [
    { name: 'Query', fields: fieldsForAll() },
    { name: 'Mutation', fields: range(4, () => createField(pick(chance(0.7) ? composites : leaves))) },
    { name: 'Subscription', fields: range(3, () => createField(pick(composites))) },
  ]

  return { tag, prefix, scalar, enumeration, objects, interfaces, unions, entries, isExtension: !!hosts }
}

function printType({ name, item, isRequired }) {
  return `${item ? `[${printType(item)}]` : name}${isRequired ? '!' : ''}`
}

function printFields(fields) {
  return fields.map(({ name, args, type }) => `${name}${args.length ? `(${args})` : ''}: ${printType(type)}`).join(' ')
}

/** Each object type also has an `id`, and a field `<tag>Secret` that has no value, for a role to hide. */
export function printTypes({ tag, prefix, scalar, enumeration, objects, interfaces, unions, entries, isExtension }) {
  const printObject = ({ name, implemented, fields }) => {
    const heritage = implemented.length ? `implements ${implemented.map(({ name }) => name).join(' & ')}` : ''
    return `type ${name} ${heritage} { id: ID! ${tag}Secret: String ${printFields(fields)} }`
  }
  return [
    `scalar ${scalar}`,
    `enum ${enumeration} { SMALL MEDIUM LARGE }`,
    `input ${prefix}Range { from: Int! = 1, to: Int, code: ${scalar} }`,
    `input ${prefix}Filter { size: ${enumeration} = MEDIUM, ranges: [${prefix}Range!] = [{}], not: ${prefix}Filter }`,
    ...interfaces.map(({ name, fields }) => `interface ${name} { ${printFields(fields)} }`),
    ...unions.map(({ name, members }) => `union ${name} = ${members.join(' | ')}`),
    ...objects.map(printObject),
    ...entries.map(({ name, fields }) => `${isExtension ? 'extend ' : ''}type ${name} { ${printFields(fields)} }`),
  ].join('\n')
}
