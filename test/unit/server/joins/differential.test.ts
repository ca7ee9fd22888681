import process from 'node:process'
import { execute, parse } from 'graphql'
import { describe, expect, it } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { startGateway } from '../../../helpers/gateway'
import { createRandom } from '../../../helpers/random'
import { withoutBubbling } from '../../../helpers/random-app'
import { range } from '../../../helpers/random-types'
import { serveRemote } from '../../../helpers/servers'
import { createData, createModel } from '../../../helpers/split-model'
import { composeSupergraph, createService, createSubgraph, createWholeSchema, joinsSDL } from '../../../helpers/split-services'
import { AWKWARD_ALIASES, essence, generateOperation } from '../../../helpers/zoo'

const SEEDS = Number(process.env.SEEDS ?? 6)
const OPERATIONS = 12
/** With the names of keys, and of what computed fields need. */
const ALIASES = [...AWKWARD_ALIASES, 'id', 'code', 'label']

/** With no breaker, a service that is back is called at once. */
async function serve(schema, isDown) {
  const remote = await serveRemote(schema)
  remote.intercept = (_, response, next) => isDown() ? response.writeHead(503).end() : next()
  return { ...remote, circuitBreaker: false, retry: 0 }
}

async function stitchServices(model, valueOf, isDown, { transforms, hasLocal }) {
  const [sources, stitch] = [{}, {}]
  for (const service of model.services) {
    const { schema, merge } = createService(model, service, valueOf)
    sources[service.name] = hasLocal && service === model.services[0] ? schema : await serve(schema, () => isDown(service))
    stitch[service.name] = { merge, transforms }
  }
  const typeDefs = joinsSDL(model)
  return { sources, config: { stitch }, modules: typeDefs ? { joins: { typeDefs } } : undefined }
}

async function federateServices(model, valueOf, isDown) {
  const [subgraphs, files] = [{}, {}]
  for (const service of model.services) {
    const { sdl, schema } = createSubgraph(model, service, valueOf)
    subgraphs[service.name] = await serve(schema, () => isDown(service))
    files[service.name] = { sdl, url: subgraphs[service.name].url }
  }
  return { sources: { graph: { supergraph: composeSupergraph(files), subgraphs } } }
}

async function compare(seed, { hasJoins, hasChains = true, aliases = ALIASES, setUp = stitchServices, server, ...options }) {
  const model = createModel(seed, { hasJoins, hasChains })
  const random = createRandom(seed)
  let down
  const isDown = service => service === down
  const valueOf = createData(seed, { failureRate: [0, 0.03, 0.12][seed % 3], isDown })
  const whole = createWholeSchema(model, valueOf)
  const relaxed = withoutBubbling(whole)
  const { ask } = await startGateway({ ...await setUp(model, valueOf, isDown, options), server })
  const hasUnordered = model.services.some(({ types }) => Object.values(types).some(({ lookUp }) => lookUp === 'unordered'))

  for (const index of range(OPERATIONS, index => index)) {
    const shape = { awkwardAliases: aliases, minSelections: 2 }
    const { text, values } = generateOperation(whole, random, `Op${index}`, undefined, shape)
    down = index % 4 === 3 ? random.pick(model.services.slice(1)) : undefined

    for (const variableValues of values) {
      const where = `seed ${seed}, ${down?.name ?? 'none'} down\n${text}\n${JSON.stringify(variableValues)}\n`
      const askOracle = schema => execute({ schema, document: parse(text), variableValues })
      const reply = await ask(text, variableValues)
      const body = JSON.parse(reply.text.replace(/Remote \\".*?\(status 503\)\./g, 'Down.'))
      expect(essence(body), where + takeLogs()).toEqual(essence(await askOracle(whole)))

      const failing = ((await askOracle(relaxed)).errors ?? []).map(({ path }) => path.join('.'))
      const misplaced = (body.errors ?? []).map(({ path }) => path.join('.')).filter(path => !failing.includes(path))
      if (!hasUnordered) expect(misplaced, where).toEqual([])
    }
  }
}

describe.each([
  ['merged', {}],
  ['merged, with `@resolve` and a local service', { hasJoins: true, hasLocal: true }],
  ['merged, with `@resolve` and no compiled code', { hasJoins: true, server: { jit: false } }],
  ['federated', { setUp: federateServices }],
  // It fails on such aliases, and on a computed field that needs another.
  ['merged by graphql-tools', { hasJoins: true, transforms: [{}], aliases: ['other'], hasChains: false }],
])('a schema split over services, and %s', (name, options) => {
  it.each(range(SEEDS, index => index + name.length * 1000))('answers as the whole one (seed %i)', seed => compare(seed, options))
})
