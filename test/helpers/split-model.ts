// A random schema whose fields each belong to one service, and the data behind it.
import { GraphQLError } from 'graphql'
import { createRandom } from './random'
import { range } from './random-types'

export const ENTITIES = ['Ant', 'Bee', 'Cod', 'Doe']
/** The members of `Named`, which every service knows by `id`. */
export const NAMED = ['Ant', 'Bee']

const LEAVES = ['String', 'String', 'String!', 'Int', 'Size', '[Int!]']
const WRAPPERS = ['@', '@', '[@]', '[@!]', '[@!]!', '@!', '[[@]]']
const ROWS = 6

/**
 * The first service has both keys of each type. Each other has `id` or `code`, so some joins take two hops.
 * With `hasJoins`, some relations are `@resolve` fields. With `hasChains`, a computed field may need another.
 */
export function createModel(seed, { hasJoins, hasChains }) {
  const { int, chance, pick } = createRandom(seed)
  const services = range(2 + int(3), (index) => {
    const keysOf = type => index ? [NAMED.includes(type) || chance(0.6) ? 'id' : 'code'] : ['id', 'code']
    const lookUp = () => pick(['batched', 'batched', 'single', 'unordered'])
    const types = ENTITIES.map(type => [type, { keys: keysOf(type), lookUp: lookUp() }])
    return { name: `s${index}`, types: Object.fromEntries(types) }
  })
  const fields = []
  const add = (parent, type, more) =>
    fields[fields.push({ parent, name: `f${fields.length}`, type, owner: pick(services), ...more }) - 1]
  const relation = () => pick(WRAPPERS).replace('@', pick([...ENTITIES, 'Named', 'Any']))
  const args = () => chance(0.3) ? '(n: Int = 1, size: Size)' : ''

  for (const parent of ENTITIES) {
    let input = add(parent, 'String', { name: 'label' })
    range(2, () => add(parent, pick(LEAVES), { args: args() }))
    range(2, () => add(parent, relation(), { args: args() }))
    while (chance(0.5) && (hasChains || !input.input)) {
      input = add(parent, 'String', { input, owner: pick(services.filter(each => each !== input.owner)) })
    }

    const { owner } = add(parent, `${parent}Box`)
    add(`${parent}Box`, pick(LEAVES), { owner })
    add(`${parent}Box`, relation(), { owner })

    const type = pick(ENTITIES)
    const target = pick(services.filter(({ types }) => types[type].keys.includes('id')))
    if (hasJoins) add(parent, type, { owner: target, joinAt: add(parent, 'ID') })
  }
  for (const owner of services) range(2, () => add('Query', relation().replace(/!$/, ''), { owner, args: args() }))
  add('Mutation', pick(ENTITIES))
  return { services, fields }
}

export const rowOf = (__typename, index) => ({ __typename, index, id: String(index), code: `code${index}` })

/** Gives a field's value for a row, or throws. `isDown` is the service that cannot be reached. */
export function createData(seed, { failureRate, isDown }) {
  function valueOf(field, row, args = {}) {
    const text = `${seed} ${field.name} ${field.parent} ${row?.index} ${args.n} ${args.size}`
    const random = createRandom([...text].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), 0))
    const key = field.joinAt && valueOf(field.joinAt, row)
    if (key === null) return null
    const input = field.input && (row.inputs ? row.inputs[field.input.name] : valueOf(field.input, row))
    if (isDown(field.owner)) throw new GraphQLError('Down.')
    if (key) return rowOf(field.type, Number(key))
    if (random.chance(failureRate)) throw new GraphQLError(`No ${field.name} of ${row?.index}.`)
    return field.input ? `${field.name} of ${input}` : makeValue(field.type, random)
  }
  return valueOf
}

function makeValue(type, random) {
  const { int, chance, pick } = random
  if (!type.endsWith('!') && chance(0.12)) return null
  const bare = type.replace(/!$/, '')
  if (bare.startsWith('[')) return range(int(4), () => makeValue(bare.slice(1, -1), random))
  const leaves = { String: `text ${int(100)}`, Int: int(100), ID: String(int(ROWS)), Size: pick(['SMALL', 'LARGE']) }
  return leaves[bare] ?? rowOf(pick({ Named: NAMED, Any: ENTITIES }[bare] ?? [bare]), int(ROWS))
}
