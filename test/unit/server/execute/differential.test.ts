import { execute, parse, subscribe } from 'graphql'
import { describe, expect, it } from 'vitest'
import { createExecutor } from '../../../../src/runtime/server/execute/executor'
import { generateSelection } from '../../../../src/runtime/server/execute/generate'
import { hasBubbled, observe, settle } from '../../../helpers/observe'
import { createRandom } from '../../../helpers/random'
import { createRandomSchema } from '../../../helpers/random-schema'
import { range } from '../../../helpers/random-types'
import { AWKWARD_ALIASES, generateOperation } from '../../../helpers/zoo'

const SEEDS = range(60, index => index + 1)
const OPERATION_TYPES = [...range(10, () => 'query'), ...range(3, () => 'mutation'), ...range(2, () => 'subscription')]

const graphqlJs = { execute, subscribe }

/** Every fifth schema fails often, so that failures also meet each other. */
function createLoggedSchema(seed) {
  const log = []
  return { schema: createRandomSchema(seed, { tag: 'any', log, faultRate: seed % 5 ? 0.04 : 0.2 }), log }
}

/** A schema, its log, and operations with the variables of each of their runs. */
function createCase(seed) {
  const { schema, log } = createLoggedSchema(seed)
  const random = createRandom(seed)
  const operations = OPERATION_TYPES.map((type, index) => {
    const options = { type, awkwardAliases: AWKWARD_ALIASES, minSelections: 1 + index % 2 }
    const { text, values } = generateOperation(schema, random, `Op${index}`, undefined, options)
    const [first, second] = values
    // The first run is interpreted. The others are compiled: with the same variables, then with different ones.
    const runs = [first, first, second]
    // A null is refused, or replaces a default, or fails the field whose argument it is.
    const names = Object.keys(second)
    if (names.length) runs.push({ ...second, [random.pick(names)]: null })
    return { type, text, document: parse(text), runs }
  })
  return { schema, log, operations }
}

async function resultsOf(executor, type, args) {
  if (type !== 'subscription') {
    const result = executor.execute(args)
    return { isSync: !(result instanceof Promise), results: [await result] }
  }

  const stream = await executor.subscribe(args)
  if (!stream[Symbol.asyncIterator]) return { isStream: false, results: [stream] }
  const results = []
  for await (const result of stream) {
    results.push(result)
    await settle()
  }
  return { isStream: true, results }
}

async function run(executor, { schema, log }, { type, document }, variableValues) {
  const contextValue = { loaders: new Map() }
  const args = { schema, document, variableValues, contextValue, rootValue: { identity: 'root' } }
  const { outcome, calls, unhandled } = await observe(log, () => resultsOf(executor, type, args))
  return { ...outcome, calls, unhandled }
}

/** As text wherever the order of keys matters. */
function comparable({ results, calls, isSync, isStream }, type) {
  const texts = results.map(({ data, errors }) => ({
    data: JSON.stringify(data),
    errors: errors?.map(error => JSON.stringify(error)),
  }))
  const facts = { results: texts, isSync, isStream }
  if (type !== 'mutation') return { ...facts, calls: calls.map(call => JSON.stringify(call)) }

  // Work that a failure has abandoned may interleave in any way with that of the next root field.
  const isRootField = ({ kind, path }) => kind === 'resolver' && path.length === 1
  return {
    ...facts,
    rootFields: calls.filter(isRootField).map(({ path }) => path[0]),
    calls: calls.map(call => JSON.stringify({ ...call, keys: call.keys?.toSorted() })).sort(),
  }
}

describe('the executor agrees with graphql-js', () => {
  it.each(SEEDS)('on random schema %i', async (seed) => {
    const executor = createExecutor({ generate: generateSelection })
    const ours = createCase(seed)
    const theirs = createLoggedSchema(seed)

    for (const operation of ours.operations) {
      for (const [index, variables] of operation.runs.entries()) {
        const where = `seed ${seed}, run ${index + 1}\n${operation.text}\n${JSON.stringify(variables)}\n`
        const expected = await run(graphqlJs, theirs, operation, variables)
        const actual = await run(executor, ours, operation, variables)

        expect(comparable(actual, operation.type), where).toEqual(comparable(expected, operation.type))
        expect(actual.unhandled.length, `unhandled rejections, ${where}`).toBeLessThanOrEqual(expected.unhandled.length)
      }
    }
  })
})

/** The features that one run shows, each as often as it occurs. */
function* featuresOf({ results, calls, isSync, isStream, unhandled }) {
  if (isSync !== undefined) yield isSync ? 'synchronous result' : 'asynchronous result'
  if (isStream !== undefined) yield isStream ? 'stream' : 'refused subscription'
  if (unhandled.length) yield 'failure in an abandoned list'

  for (const { kind, keys } of calls) {
    yield kind
    if (keys?.length > 1) yield 'batch of several keys'
  }

  for (const result of results) {
    const json = JSON.stringify(result.data) ?? ''
    if (!result.errors) yield 'no errors'
    if (json.length > 200) yield 'plenty of data'
    if (json.includes('"__proto__":')) yield '__proto__ as a key'
    if (json.includes('[[')) yield 'nested list'
    if (hasBubbled(result)) yield result.data ? 'bubbling' : 'bubbling to the root'

    for (const { message } of result.errors ?? []) {
      if (/^(?:No|Bad) /.test(message)) yield 'error from a resolver'
      if (message.startsWith('Cannot return null')) yield 'null for a non-null type'
      if (message.includes('cannot represent')) yield 'refused leaf'
      if (message.startsWith('Expected Iterable')) yield 'refused list'
      if (message.startsWith('Abstract type')) yield 'refused abstract value'
      if (message.startsWith('Expected value of type')) yield 'refused object'
      if (message.startsWith('Variable')) yield 'refused variable'
    }
  }
}

const MINIMUM_COUNTS = {
  'synchronous result': 600,
  'asynchronous result': 1000,
  'stream': 150,
  'refused subscription': 50,
  'no errors': 1200,
  'plenty of data': 600,
  'nested list': 400,
  '__proto__ as a key': 150,
  'resolver': 9000,
  'method': 2000,
  'getter': 2500,
  'resolveType': 1500,
  'isTypeOf': 6000,
  'batch': 1000,
  'batch of several keys': 350,
  'bubbling': 150,
  'bubbling to the root': 60,
  'failure in an abandoned list': 10,
  'error from a resolver': 600,
  'null for a non-null type': 60,
  'refused leaf': 40,
  'refused list': 50,
  'refused abstract value': 25,
  'refused object': 20,
  'refused variable': 300,
}

it('compares on cases that show every feature', async () => {
  const counts = {}
  for (const seed of SEEDS) {
    const randomCase = createCase(seed)
    for (const operation of randomCase.operations) {
      for (const variables of new Set(operation.runs)) {
        const observed = await run(graphqlJs, randomCase, operation, variables)
        for (const feature of featuresOf(observed)) counts[feature] = (counts[feature] ?? 0) + 1
      }
    }
  }

  for (const [feature, minimum] of Object.entries(MINIMUM_COUNTS)) {
    expect.soft(counts[feature] ?? 0, feature).toBeGreaterThanOrEqual(minimum)
  }
})
