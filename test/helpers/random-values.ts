// The values of a random schema. Each depends on its key alone, and so not on the order of calls.
import DataLoader from 'dataloader'
import { GraphQLError } from 'graphql'
import { createRandom } from './random'
import { range } from './random-types'

export const ENUM_VALUES = { SMALL: 0, MEDIUM: 'middling', LARGE: 2 }

/** Seeded by the FNV-1a hash of a text. */
export function randomFor(text) {
  let hash = 0x811C9DC5
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
  return createRandom(hash)
}

/** With the code that `essence` looks for. */
export const expectedError = what => new GraphQLError(`No ${what}`, { extensions: { code: 'ZOO' } })

/** An executor may rightly never look at a promise, as when an earlier item of its list has failed. */
function markHandled(promise) {
  promise.catch(() => {})
  return promise
}

export function afterTurns(turns, produce) {
  let promise = Promise.resolve()
  for (let turn = 0; turn < turns; turn++) promise = promise.then()
  return markHandled(turns ? promise.then(produce) : new Promise(resolve => resolve(produce())))
}

function* generatorOf(items) {
  yield* items
}

/**
 * Gives `valueOf(key, type, place)`, where `instances` holds the objects of each object type by its name.
 * `place` limits how the value can come: a `stored` one is made once and read often, and only a call with a `context`
 * can use the operation's DataLoader, which is kept in the Map `context.loaders`.
 */
export function createValues({ seed, types, instances, log, faultRate }) {
  const { tag, scalar, enumeration, objects, interfaces, unions } = types
  const membersOf = new Map([...interfaces, ...unions].map(({ name, members }) => [name, members]))

  function loaderOf({ loaders }) {
    async function batch(keys) {
      log.push({ kind: 'batch', tag, keys: [...keys] })
      return keys
    }
    if (!loaders.has(tag)) loaders.set(tag, new DataLoader(batch, { cache: false }))
    return loaders.get(tag)
  }

  function namedValue(name, { int, chance, pick }) {
    switch (name) {
      case 'Int': return pick([int(100), -int(100), 0, `${int(10)}`])
      case 'Float': return int(100) / 4
      case 'String': return pick(['', 'text', 'é "quoted"\n', int(10), true])
      case 'Boolean': return pick([true, false, 0, 1])
      case 'ID': return chance(0.5) ? int(100) : `id${int(100)}`
      case scalar: return { code: `code ${int(100)}` }
      case enumeration: return pick(Object.values(ENUM_VALUES))
      default: return pick(instances.get(pick(membersOf.get(name) ?? [name])))
    }
  }

  /** One that the type refuses. An object type without `isTypeOf` takes anything, so it gets null. */
  function refusedValue({ name, item }, { pick }) {
    if (item) return pick(['text', 7, { length: 1 }])
    if (name === 'Int') return pick([1.5, 2 ** 31, 'text'])
    if (name === 'Float') return pick([Number.NaN, Infinity, 'text'])
    if (name === 'ID') return pick([1.5, true])
    if (name === enumeration) return 'SMALL'
    if (objects.find(type => type.name === name)?.recognisedBy === '__typename') return null
    const typeName = pick(['Unknown', 'String', undefined])
    return { identity: 'stranger', typeName, __typename: typeName }
  }

  function listValue(key, itemType, place, { int, pick }) {
    const itemPlace = { stored: place.stored, context: place.context, isItem: true, isSync: int(3) > 0 }
    const items = range(int(4), index => valueOf(`${key}[${index}]`, itemType, itemPlace))
    const form = pick(['array', 'array', 'array', 'set', 'generator'])
    if (form === 'set') return new Set(items)
    if (form === 'array') return items
    return place.stored ? { [Symbol.iterator]: () => generatorOf(items) } : generatorOf(items)
  }

  /** What a value turns out to be, once it has come. */
  function outcomeOf(key, type, place, random, canThrow) {
    const { chance, pick } = random
    if (!type.isRequired && chance(0.06)) return pick([null, undefined])
    if (!chance(faultRate)) return type.item ? listValue(key, type.item, place, random) : namedValue(type.name, random)

    const fault = pick(['null', 'undefined', 'refused', 'refused', 'returned', 'thrown', 'thrown', 'thrown'])
    if (fault === 'null') return null
    if (fault === 'undefined') return undefined
    if (fault === 'refused') return refusedValue(type, random)

    const error = chance(0.7) ? expectedError(key) : new Error(`Bad ${key}`)
    if (fault === 'thrown' && canThrow) throw error
    return error
  }

  function valueOf(key, type, place) {
    const random = randomFor(`${seed} ${key}`)
    const delivery = place.isSync ? 'now' : random.pick(['now', 'now', 'now', 'now', 'promise', 'promise', 'loader'])
    if (delivery === 'now') return outcomeOf(key, type, place, random, !place.stored && !place.isItem)

    const produce = () => outcomeOf(key, type, place, random, true)
    if (delivery === 'loader' && place.context) return markHandled(loaderOf(place.context).load(key).then(produce))
    return afterTurns(place.stored ? 0 : random.int(5), produce)
  }

  return valueOf
}
