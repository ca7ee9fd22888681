import { execute, GraphQLScalarType, parse } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { createAdHocDocuments } from '../../../../src/runtime/server/pipeline/limits/documents'
import * as compiler from '../../../../src/runtime/server/local/compile'
import { prepareLocal } from '../../../../src/runtime/server/local/runner'
import { choosePlan } from '../../../../src/runtime/server/gateway/plan'
import { makeEngine, startGateway } from '../../../helpers/gateway'
import { compileAgainst } from '../../../helpers/project'
import { serveRemote, sleep } from '../../../helpers/servers'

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
    ['{ near __typename }', 'single'],
    ['{ ...F } fragment F on Query { far farRoot { far } }', 'single'],
    ['{ near far }', 'split'],
    ['{ farRoot { near } }', 'stitched'],
    ['{ near __schema { __typename } }', 'stitched'],
  ])('runs %s as %s', async (text, kind) => {
    const { app, ask } = await setUp()
    expect(choosePlan(parse(text), engine.sources).kind).toBe(kind)
    expect((await ask(text)).body).toEqual({ data: expect.any(Object) })
  })

  it('builds no remote or stitched schema until an operation needs it', async () => {
    const { app, named, ask } = await setUp('query Near { near } query Both { near far } query Mixed { farRoot { near } }')
    const remoteSchema = vi.spyOn(engine.sources[1], 'schema')
    await named('Near')
    await ask('{ a: near }')
    expect(remoteSchema).not.toHaveBeenCalled()
    await named('Both')
    await ask('{ a: far }')
    expect(engine.schema).toBeUndefined()
    expect((await named('Mixed')).body).toEqual({ data: { farRoot: { near: 1 } } })
    expect(engine.schema).toBeDefined()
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
    expect((await ask('{ a: far(id: 1) b: far(id: 2) nearRoot { far } }')).body.data).toEqual({ a: 1, b: 2, nearRoot: { far: 1 } })
    expect(far.requests.length).toBeLessThan(3)
  })

  it('keeps a bounded number of ad-hoc documents', async () => {
    const { admit } = createAdHocDocuments(await makeEngine({ sources: { local: createSchema({ typeDefs: 'type Query { a: Int }' }) } }))
    const first = admit('{ a }')
    expect(admit('{ a }')).toBe(first)
    for (let index = 0; index < 3000; index++) admit(`query Q${index} { a }`)
    expect(admit('{ a }')).not.toBe(first)
  })
})

describe('compiling', () => {
  /** Runs a query until it is compiled, then once more on other data, beside graphql-js. */
  async function afterWarmUp({ typeDefs, resolvers = {}, query, warm, data, variables = {} }) {
    const schema = createSchema({ typeDefs, resolvers: [{ Query: { it: async (_, __, context) => context.it } }, resolvers] })
    const document = parse(query)
    const compileVariant = vi.fn(compiler.compileVariant)
    const run = prepareLocal(schema, document, { budget: 1000, loadCompiler: async () => ({ compileVariant }) })
    for (let index = 0; index < 3; index++) await Promise.all([run(variables, { it: warm ?? data() }), sleep(1)])
    const expected = await execute({ schema, document, variableValues: variables, contextValue: { it: data() } })
    const text = ({ data, errors }) => JSON.stringify([data, errors])
    expect(text(await run(variables, { it: data() }))).toBe(text(expected))
    return { isCompiled: !!compileVariant.mock.results[0].value.compiled, schema }
  }

  const THING = 'scalar Any type Thing { name: String, any: Any, next: Thing, list: [Thing] } type Query { it: Thing }'
  it.each([
    ['a method', () => ({ name: () => 'called' })],
    ['a promise', () => ({ name: Promise.resolve('later') })],
    ['a promise of an object', () => ({ next: Promise.resolve({ name: 'later' }) })],
    ['a method for a custom scalar', () => ({ any: () => 1 })],
    ['a getter that throws', () => ({ get name() { throw new Error('not loaded') } })],
    ['a rejected item', () => ({ list: [Promise.reject(new Error('gone')), { name: 'b' }] })],
    ['a set', () => ({ list: new Set([{ name: 'a' }]) })],
    ['a value that its scalar refuses', () => ({ name: {} })],
  ])('agrees when the data turns into %s', async (_, data) => {
    const { isCompiled } = await afterWarmUp({ typeDefs: THING, query: '{ it { name any next { name } list { name } } }', warm: { name: 'plain' }, data })
    expect(isCompiled).toBe(true)
  })

  it('keeps a field that one fragment reaches with and without a condition', async () => {
    const query = 'query ($no: Boolean!) { it { ...F @include(if: $no) next { ...F } } } fragment F on Thing { name }'
    expect((await afterWarmUp({ typeDefs: THING, query, variables: { no: false }, data: () => ({ name: 'a', next: { name: 'b' } }) })).isCompiled).toBe(true)
  })

  it('keeps the cause of a scalar\'s failure, so that it can be masked', async () => {
    const Any = new GraphQLScalarType({ name: 'Any', serialize: value => value.toFixed() })
    const schema = createSchema({ typeDefs: THING, resolvers: { Any, Query: { it: (_, __, any) => ({ any: any.value }) } } })
    const run = prepareLocal(schema, parse('{ it { any } }'), { budget: 100, loadCompiler: async () => compiler })
    for (const value of [1, 2, 3]) await Promise.all([run({}, { value }), sleep(1)])
    expect((await run({}, { value: 'x' })).errors[0].originalError).toBeInstanceOf(TypeError)
  })

  it.each([
    ['an alias that objects inherit', THING, '{ it { __proto__: name constructor: name } }', {}],
    ['resolvers whose joined names are equal', 'type A { bc: Int, x: Ab } type Ab { c: Int } type Query { it: A }', '{ it { bc x { c } } }', { A: { bc: () => 1, x: () => ({}) }, Ab: { c: () => 2 } }],
    ['an `isTypeOf` that wants the context', THING, '{ it { name } }', { Thing: { __isTypeOf: (_, context) => !!context.it } }],
  ])('is declined for %s', async (_, typeDefs, query, resolvers) => {
    expect((await afterWarmUp({ typeDefs, query, resolvers, data: () => ({ name: 'a' }) })).isCompiled).toBe(false)
  })

  it('leaves the schema as it was', async () => {
    const { schema } = await afterWarmUp({ typeDefs: THING, query: '{ it { list { name } } }', data: () => ({}) })
    expect([schema.getType('Thing').isTypeOf, schema.getType('Thing').getFields().list.resolve, schema.getType('__Coerced')]).toEqual([undefined, undefined, undefined])
  })

  it.each([true, false])('is part of the server only with `jit: true`, given %s', async (jit) => {
    expect((await compileAgainst(THING, {}, { server: { jit } })).files['server.js'].includes('local/compile')).toBe(jit)
  })

  it('is not missed where there is no compiler', async () => {
    const { ask } = await startGateway({ sources: { local: createSchema({ typeDefs: THING, resolvers: { Query: { it: () => ({ name: 'a' }) } } }) }, server: { jit: false } })
    for (let run = 0; run < 4; run++) expect((await ask('{ it { name } }')).body).toEqual({ data: { it: { name: 'a' } } })
  })

  it('waits until a query repeats', async () => {
    const loadCompiler = vi.fn(async () => compiler)
    const run = prepareLocal(createSchema({ typeDefs: THING }), parse('{ it { name } }'), { budget: 100, loadCompiler })
    const loadsAfterRun = async () => await Promise.all([run({}, {}), sleep(1)]) && loadCompiler.mock.calls.length
    expect([await loadsAfterRun(), await loadsAfterRun(), await loadsAfterRun()]).toEqual([0, 1, 1])
  })
})
