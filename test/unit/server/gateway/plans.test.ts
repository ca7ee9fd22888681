import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { stitch } from '../../../../src/runtime/server/gateway/schema/stitch'
import { planOf, startGateway } from '../../../helpers/gateway'
import { serveRemote, sleep } from '../../../helpers/servers'

vi.mock('../../../../src/runtime/server/gateway/schema/stitch', { spy: true })

describe('planning', () => {
  async function setUp(documents) {
    const log = []
    const step = async (_, { id }) => {
      log.push(`start ${id}`)
      await sleep(30)
      log.push(`end ${id}`)
      return id || null
    }
    const source = name => createSchema({
      typeDefs: `type Query { ${name}(id: Int = 1): Int, ${name}Root: Query } type Mutation { ${name}Step(id: Int!): Int! }`,
      resolvers: { Query: { [name]: step, [`${name}Root`]: () => ({}) }, Mutation: { [`${name}Step`]: step } },
    })
    const far = await serveRemote(source('far'), { maskedErrors: false })
    return { log, far, ...await startGateway({ sources: { far, near: source('near') }, documents, server: { introspection: true } }) }
  }

  it.each([
    ['{ near __typename }', 'near'],
    ['{ ...F } fragment F on Query { far farRoot { far } }', 'far'],
    ['{ near far }', 'near + far'],
    ['{ farRoot { near } }', 'gateway'],
    ['{ near __schema { __typename } }', 'gateway'],
    ['{ far __schema { __typename } }', 'gateway + far'],
  ])('gives %s to %s', async (text, plan) => {
    const { app, ask } = await setUp()
    expect(planOf(app, text)).toBe(plan)
    expect((await ask(text)).body).toEqual({ data: expect.any(Object) })
  })

  it('builds no remote or stitched schema until an operation needs it', async () => {
    const { app, named, ask } = await setUp('query Near { near } query Both { near far } query Mixed { farRoot { near } }')
    const [remote] = app.gateway.prepare(app.operations.byName('Both')).plan.forwarded.values()
    const remoteSchema = vi.spyOn(remote, 'schema')
    stitch.mockClear()
    await named('Near')
    await ask('{ a: near }')
    expect(remoteSchema).not.toHaveBeenCalled()
    await named('Both')
    await ask('{ a: far }')
    expect(stitch).not.toHaveBeenCalled()
    expect((await named('Mixed')).body).toEqual({ data: { farRoot: { near: 1 } } })
    expect(stitch).toHaveBeenCalledOnce()
  })

  it('runs the parts of a query side by side, and merges them in order', async () => {
    const { ask, log, far } = await setUp()
    // The remote is held until the local field has started.
    far.intercept = async (_, __, next) => await vi.waitUntil(() => log.includes('start 2')) && next()
    expect((await ask('{ a: far(id: 1) b: near(id: 2) __typename c: far(id: 3) }')).text).toBe('{"data":{"a":1,"b":2,"__typename":"Query","c":3}}')
    expect(far.requests).toHaveLength(1)
  })

  it('runs a mutation in order, and stops at a failed non-null field', async () => {
    const { ask, log } = await setUp()
    const { body } = await ask('mutation { a: farStep(id: 1) b: nearStep(id: 2) c: farStep(id: 0) d: nearStep(id: 4) }')
    expect([body.data, body.errors[0].path]).toEqual([null, ['c']])
    expect(log).toEqual(['start 1', 'end 1', 'start 2', 'end 2', 'start 0', 'end 0'])
  })

  it('runs no part of a mutation when another has a wrong variable', async () => {
    const { ask, log } = await setUp()
    expect([(await ask('mutation ($id: Int!) { nearStep(id: 1) farStep(id: $id) }', { id: 'x' })).status, log]).toEqual([400, []])
  })

  it('batches the stitched executor\'s calls', async () => {
    const { ask, far } = await setUp()
    const { body } = await ask('{ nearRoot { a: far(id: 1) b: far(id: 2) } }')
    expect([body.data, far.requests.length]).toEqual([{ nearRoot: { a: 1, b: 2 } }, 1])
  })
})
