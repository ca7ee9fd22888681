import { execute, GraphQLError, parse, print, subscribe } from 'graphql'
import { describe, expect, it, vi } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { ROUTES, startGateway, subscribeTo } from '../../../helpers/gateway'
import { hasBubbled, isInData, observe, settle } from '../../../helpers/observe'
import { createRandom } from '../../../helpers/random'
import { createContext, createGatewaySettings, createOracleSchema, withoutBubbling } from '../../../helpers/random-app'
import { range } from '../../../helpers/random-types'
import { AWKWARD_ALIASES, essence, generateOperation } from '../../../helpers/zoo'

const FEATURES = ['remote', 'module', 'plugin', 'role', 'cache']
const COMBINATIONS = [
  ...range(2 ** FEATURES.length, bits => FEATURES.filter((_, index) => bits & (1 << index))),
  ['noJit'],
  ['noJit', 'module', 'role', 'cache'],
  ['noJit', 'remote'],
  ['noJit', ...FEATURES],
  ['secondLocal'],
  ['secondLocal', 'module', 'plugin'],
  ['secondLocal', 'remote'],
  ['secondLocal', ...FEATURES],
]
const OPERATION_TYPES = [...range(9, () => 'query'), ...range(2, () => 'mutation'), 'subscription']

/** The tags of the remote, and of the module whose resolvers wait for its data. */
const BEHIND_THE_NETWORK = ['far', 'onFar']

function generateOperations(schema, seed, features) {
  // graphql-tools takes a delegated object with the key `then` for a promise, and fails its field.
  const awkwardAliases = AWKWARD_ALIASES.filter(alias => alias !== 'then' || !features.remote)
  const random = createRandom(seed)
  return OPERATION_TYPES.map((type, index) => {
    // A remote's events can come before the last one is complete, so their calls could not be told apart.
    const accepts = field => type !== 'subscription' || !field.startsWith('far')
    const options = { type, awkwardAliases, minSelections: 1 + index % 2 }
    const operation = generateOperation(schema, random, `Op${index}`, accepts, options)
    // The gateway keeps an operation as printed, so only this form has the same locations on both sides.
    return { ...operation, type, text: print(parse(operation.text)) }
  })
}

/** As any Yoga server masks what is not a GraphQLError. */
function masked({ data, errors }) {
  const mask = (error) => {
    const isExpected = !error.originalError || error.originalError instanceof GraphQLError
    return isExpected ? error.toJSON() : { path: error.path, message: 'Unexpected error.' }
  }
  return { data, errors: errors?.map(mask) }
}

async function askOracle(schema, { type, text }, variableValues) {
  const args = { schema, document: parse(text), variableValues, contextValue: createContext() }
  const outcome = await (type === 'subscription' ? subscribe(args) : execute(args))
  if (!outcome[Symbol.asyncIterator]) return [masked(outcome)]

  const results = []
  for await (const result of outcome) {
    results.push(masked(result))
    await settle()
  }
  return results
}

async function askGateway(gateway, route, { name }, variables) {
  if (route !== 'stream') return [(await gateway.routes[route](name, variables)).body]

  const stream = await subscribeTo(gateway, name, variables)
  const results = []
  for (;;) {
    const event = await stream.next()
    if (event === 'complete' || event === undefined) return results
    results.push(event)
  }
}

function describeCall(call) {
  const { kind, tag, coordinate, parent, info } = call
  // A remote gets a document of the gateway's making, so its paths and its `info` are its own.
  if (tag === 'far') return JSON.stringify({ kind, coordinate, parent })

  // Only the remote knows the internal values of its enums and scalars, so variables of its types count by name.
  const variables = info?.variables.map(text => text.replace(/^(\w+: Far\w+) = .*/, '$1'))
  return JSON.stringify({ ...call, info: info && { ...info, variables } })
}

/** A call without its `info`, whose `returnType` is another in the schema without bubbling. */
function identifyCall(call) {
  return describeCall({ ...call, info: undefined })
}

/** What is left of `items` when each of `others` has taken away one that equals it. */
function subtract(items, others) {
  const left = [...items]
  for (const other of others) {
    if (left.includes(other)) left.splice(left.indexOf(other), 1)
  }
  return left
}

/**
 * A non-null field that fails at once keeps graphql-js from starting its later siblings. Across a network, neither
 * side hears of the other's failure in time, so the calls inside a part that became null may be more or fewer.
 * This tells whether that can have happened to a call. It cannot within or between local sources.
 */
function mayDiffer({ tag }, { type, features, results }) {
  if (!features.remote) return false
  if (BEHIND_THE_NETWORK.includes(tag)) return results.some(hasBubbled)
  // Local fields meet remote ones only at the root, where those of a mutation run one by one.
  return type === 'query' && results[0].data === null
}

function expectSameCalls(calls, expected, where) {
  const isCall = call => call.kind !== 'batch'
  const isExact = call => isCall(call) && !mayDiffer(call, expected)
  const isBounded = call => isCall(call) && mayDiffer(call, expected)

  const exact = log => log.filter(isExact).map(describeCall).sort()
  expect(exact(calls), `calls, ${where}`).toEqual(exact(expected.calls))

  // The others lie between two bounds: the calls whose place is in the data, and those made when nothing bubbles.
  const bounded = calls.filter(isBounded)
  const isNeeded = call => call.path && isInData(expected.results[0].data, call.path)
  const needed = expected.calls.filter(isBounded).filter(isNeeded)
  const missing = subtract(needed.map(describeCall), bounded.map(describeCall))
  const surplus = subtract(bounded.map(identifyCall), expected.possibleCalls.map(identifyCall))
  expect({ missing, surplus }, `calls beside a null, ${where}`).toEqual({ missing: [], surplus: [] })
}

/** Each tag has a DataLoader of its own. How the remote batches is not up to the gateway. */
function expectNoMoreBatches(calls, expected, where) {
  const batchesIn = log => log.filter(({ kind, tag }) => kind === 'batch' && tag !== 'far')
  const countFor = (tag, log) => batchesIn(log).filter(batch => batch.tag === tag).length

  // Abandoned work shares batches with the next root field of a mutation, unless a remote's turn comes between them.
  const mayShare = expected.type === 'mutation' && expected.features.remote && expected.results.some(hasBubbled)
  for (const batch of batchesIn(calls)) {
    const isLoose = mayShare || mayDiffer(batch, expected)
    const limit = countFor(batch.tag, isLoose ? expected.possibleCalls : expected.calls)
    expect(countFor(batch.tag, calls), `batches of ${batch.tag}, ${where}`).toBeLessThanOrEqual(limit)
  }
}

function expectAgreement({ outcome, calls, unhandled }, expected, where) {
  expect(outcome.map(essence), `results, ${where}`).toEqual(expected.results.map(essence))
  expectSameCalls(calls, expected, where)
  expectNoMoreBatches(calls, expected, where)
  // Where a null bubbles, graphql-js may leave some, and the remote runs it in this process.
  if (!expected.results.some(hasBubbled)) expect(unhandled, `unhandled rejections, ${where}`).toEqual([])
}

async function compare(seed, features) {
  const log = []
  const oracle = createOracleSchema(seed, features, log)
  const relaxedOracle = withoutBubbling(oracle)
  const operations = generateOperations(oracle, seed, features)

  async function expectationFor(operation, variables) {
    const { outcome: results, calls } = await observe(log, () => askOracle(oracle, operation, variables))
    const { calls: possibleCalls } = await observe(log, () => askOracle(relaxedOracle, operation, variables))
    return { type: operation.type, features, results, calls, possibleCalls }
  }

  let session = 0
  const onResolve = vi.fn()
  const settings = await createGatewaySettings(seed, features, log, { session: () => session, onResolve })
  const gateway = await startGateway({ ...settings, documents: operations.map(({ text }) => text).join('\n') })
  expect(log.splice(0), `calls at start-up, seed ${seed}`).toEqual([])

  for (const operation of operations) {
    for (const variables of operation.values) {
      const expected = await expectationFor(operation, variables)
      const isCacheable = features.cache && operation.type === 'query' && !expected.results[0].errors

      for (const route of operation.type === 'subscription' ? ['stream'] : ROUTES) {
        const where = `seed ${seed}, route ${route}\n${operation.text}\n${JSON.stringify(variables)}\n`
        const ask = () => observe(log, () => askGateway(gateway, route, operation, variables))
        session++
        expectAgreement(await ask(), expected, where)

        // Ad-hoc documents are not cached.
        if (isCacheable && route !== 'endpoint') {
          expectAgreement(await ask(), { ...expected, calls: [] }, `cache hit, ${where}`)
        }

        const lines = takeLogs().split('\n')
        expect(lines.filter(line => line && !line.includes('Unexpected error at')), `console, ${where}`).toEqual([])
      }
    }
  }

  if (features.plugin) expect(onResolve).toHaveBeenCalled()
  const fields = await gateway.ask('{ __type(name: "NearObject0") { fields { name } } }')
  expect(fields.text.includes('nearSecret'), fields.text).toBe(!features.role)
}

describe('the gateway acts as graphql-js does on one local schema', () => {
  const cases = COMBINATIONS.map((names, index) => [names.join(', ') || 'nothing else', index + 1, names])

  it.each(cases)('with %s (seed %i)', async (_, seed, names) => {
    try {
      await compare(seed, Object.fromEntries(names.map(name => [name, true])))
    }
    finally {
      // What a failed comparison leaves on the console would be reported as a second failure.
      takeLogs()
    }
  })
})
