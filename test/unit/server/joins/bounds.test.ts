// A stranger's document decides how much is planned.
import { parse } from 'graphql'
import { expect, it } from 'vitest'
import { explain } from '../../../../src/runtime/server/gateway/fetch/explain'
import { startGateway } from '../../../helpers/gateway'
import { keysSentTo, serveCatalog, serveSDL } from '../../../helpers/joins'
import { range } from '../../../helpers/random-types'

async function setUpWide() {
  const fields = 'id: ID! parent: Node'
  const members = range(100, at => `type Member${at} implements Node { ${fields} }`)
  const wide = await serveSDL(`interface Node { ${fields} } ${members.join(' ')} type Query { node: Node }`, {
    Query: { node: () => ({ __typename: 'Member7', id: 7 }) },
  })
  const middleware = { 'Query.node': (_, next) => next() }
  const gateway = await startGateway({ sources: { wide }, modules: { guards: { middleware } } })
  return { ...gateway, schema: await gateway.app.gateway.schema() }
}

/** 1,000 selections of types for each alias. */
const deepQuery = aliases => `{ ${range(aliases, at => `a${at}: node { ...Deep }`).join(' ')} }
  fragment Deep on Node ${'{ id parent '.repeat(9)}{ id }${' }'.repeat(9)}`

it('leaves to graphql-tools what an operation selects past its share', async () => {
  const { ask, schema } = await setUpWide()
  expect(explain(schema, parse(deepQuery(4))).map(({ way }) => way)).toEqual([...range(3, () => 'fetch plan'), 'graphql-tools'])
  expect(Object.values((await ask(deepQuery(4))).body.data)).toEqual(range(4, () => ({ id: '7', parent: null })))
})

it('drops its plans once they are many', async () => {
  const { schema } = await setUpWide()
  const { plans, starts } = schema.extensions.fetching
  function planOf({ definitions: [operation, Deep] }) {
    const field = { fieldNodes: operation.selectionSet.selections, fieldName: 'node', parentType: schema.getQueryType() }
    return plans(starts.get('Query.node'), { schema, operation, fragments: { Deep }, variableValues: {}, ...field })
  }
  const document = parse(deepQuery(1))
  const plan = planOf(document)
  expect(planOf(document) === plan).toBe(true)
  range(20, () => planOf(parse(deepQuery(1))))
  expect(planOf(document) === plan).toBe(false)
})

it('shares one plan among all parents, however many combinations of conditions came before', async () => {
  const catalog = await serveCatalog()
  const orders = {
    typeDefs: 'type Order { it: Product @resolve(at: "id", from: "catalog.productsByIds") } type Query { orders: [Order] }',
    resolvers: { Query: { orders: () => [{ id: 1 }, { id: 2 }] } },
  }
  const { app, ask } = await startGateway({ sources: { catalog: { ...catalog, mount: false } }, modules: { orders } })
  const text = `query (${range(7, at => `$c${at}: Boolean!`)}) {
    orders { it { id ${range(7, at => `a${at}: name @include(if: $c${at})`).join(' ')} } }
  }`
  const schema = await app.gateway.schema()
  const { plans, graph } = schema.extensions.fetching
  const [operation] = parse(text).definitions
  const fieldNodes = operation.selectionSet.selections[0].selectionSet.selections
  const info = { schema, operation, fragments: {}, fieldNodes, fieldName: 'it', parentType: schema.getType('Order') }
  const start = { join: graph.joins.get('Order.it') }
  const conditions = bits => Object.fromEntries(range(7, at => [`c${at}`, !!(bits >> at & 1)]))
  const planFor = bits => plans(start, { ...info, variableValues: conditions(bits) })

  range(100, planFor)
  expect(planFor(127) === planFor(127)).toBe(true)
  await ask(text, conditions(127))
  expect(keysSentTo(catalog)).toEqual(['1,2'])
})
