import DataLoader from 'dataloader'
import { buildSchema, execute, getIntrospectionQuery, GraphQLScalarType, parse } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { createExecutor } from '../../../../src/runtime/server/execute/executor'
import { findGenerator, generateSelection } from '../../../../src/runtime/server/execute/generate'
import { compileAgainst } from '../../../helpers/project'
import { sleep } from '../../../helpers/servers'

const THING = `
  scalar Any
  type Thing { name: String, any: Any, next: Thing, list: [Thing], echo(text: String, texts: [String]): String }
  type Query { it: Thing }
  type Mutation { it: Thing }
  type Subscription { it: Thing }`

const createThings = (resolvers = {}) => {
  const it = (_, __, context) => context.it
  return createSchema({ typeDefs: THING, resolvers: [{ Query: { it }, Mutation: { it } }, resolvers] })
}

/** `run` executes one document again and again, so that from its second call on it is compiled. */
function setUp(query, schema = createThings()) {
  const generate = vi.fn(generateSelection)
  const executor = createExecutor({ generate })
  const document = parse(query)
  const argsFor = (it, more) => ({ schema, document, contextValue: { it }, ...more })
  return {
    generate,
    executor,
    argsFor,
    run: (it, more) => executor.execute(argsFor(it, more)),
    reference: (it, more) => execute(argsFor(it, more)),
  }
}

const text = async result => JSON.stringify(await result)
const stackHere = () => new Error('here').stack

afterEach(() => vi.unstubAllGlobals())

describe('once compiled for plain data', () => {
  it.each([
    ['a method', () => ({ name: () => 'called' })],
    ['a promise', () => ({ name: Promise.resolve('later') })],
    ['a promise of an object', () => ({ next: Promise.resolve({ name: 'later' }) })],
    ['a method for a custom scalar', () => ({ any: () => 1 })],
    ['a getter that throws', () => ({ get name() { throw new Error('not loaded') } })],
    ['a rejected item', () => ({ list: [Promise.reject(new Error('gone')), { name: 'b' }] })],
    ['a set', () => ({ list: new Set([{ name: 'a' }]) })],
    ['a value that its scalar refuses', () => ({ name: {} })],
    ['a string in the place of an object', () => ({ next: 'text', list: [1] })],
    ['a function with properties', () => ({ next: () => function named() {} })],
  ])('agrees with graphql-js when the data turns into %s', async (_, createData) => {
    const { run, reference, generate } = setUp('{ it { name any next { name } list { name } } }')
    for (let count = 0; count < 3; count++) await run({ name: 'plain', next: {}, list: [{}] })
    expect(generate).toHaveBeenCalledTimes(3)
    expect(await text(run(createData()))).toBe(await text(reference(createData())))
  })

  it('runs no resolver again when a field turns into a method', async () => {
    const it = vi.fn((_, __, context) => context.it)
    const { run } = setUp('{ it { name } }', createThings({ Query: { it } }))
    for (const name of ['a', 'b', 'c', () => 'd']) await run({ name })
    expect(it).toHaveBeenCalledTimes(4)
  })

  it('calls a resolver that a plugin adds later', async () => {
    const schema = createThings()
    const { run } = setUp('{ it { name } }', schema)
    for (let count = 0; count < 3; count++) await run({ name: 'secret' })
    schema.getType('Thing').getFields().name.resolve = () => 'hidden'
    expect(await run({ name: 'secret' })).toEqual({ data: { it: { name: 'hidden' } } })
  })
})

describe('a resolver', () => {
  it('that serves a root and a nested field gets no parent at the root, however often it runs', async () => {
    const posts = parent => parent ? [`by ${parent.id}`] : ['all']
    const schema = createSchema({
      typeDefs: 'type Author { posts: [String] } type Query { posts: [String], author: Author }',
      resolvers: { Query: { posts, author: () => ({ id: 1 }) }, Author: { posts } },
    })
    const { run } = setUp('{ posts author { posts } }', schema)
    for (let count = 0; count < 5; count++) expect(run().data).toEqual({ posts: ['all'], author: { posts: ['by 1'] } })
  })

  it('gets the `info` that graphql-js gives', async () => {
    const name = vi.fn()
    const query = `
      query Q($t: String) { it { list { ...F alias: name } echo(text: $t) } }
      fragment F on Thing { alias: name }`
    const { run, reference } = setUp(query, createThings({ Thing: { name } }))
    for (const call of [reference, run, run]) await call({ list: [{}] }, { variableValues: { t: 'x' }, rootValue: 7 })
    const [expected, ...given] = name.mock.calls
    expect(given).toStrictEqual([expected, expected])
  })

  it('may change its arguments without harm to the next call', async () => {
    function echo(_, args) {
      args.texts?.push('more')
      args.text += '!'
      return `${args.text} ${args.texts}`
    }
    const query = '{ it { list { a: echo(text: "a") b: echo(text: "b", texts: ["c"]) } } }'
    const { run } = setUp(query, createThings({ Thing: { echo } }))
    const item = { a: 'a! undefined', b: 'b! c,more' }
    for (let count = 0; count < 3; count++) expect(run({ list: [{}, {}] }).data.it.list).toEqual([item, item])
  })

  it('may return a thenable that calls back at once', async () => {
    const { run } = setUp('{ it { name next { name } } }')
    const atOnce = value => ({ then: onValue => onValue(value) })
    for (let count = 0; count < 2; count++) {
      const { data } = await run({ name: atOnce('a'), next: atOnce({ name: 'b' }) })
      expect(data).toEqual({ it: { name: 'a', next: { name: 'b' } } })
    }
  })

  it('may return an async iterable for a list', async () => {
    async function* list() {
      yield { name: 'a' }
      yield { name: 'b' }
    }
    const { run } = setUp('{ it { list { name } } }')
    expect(await run({ list })).toEqual({ data: { it: { list: [{ name: 'a' }, { name: 'b' }] } } })
  })

  it('shares a batch with all of its level', async () => {
    const batch = vi.fn(async ids => ids.map(id => ({ id: id + 10 })))
    const next = ({ id }, _, { it }) => it.loader.load(id)
    const { run } = setUp('{ it { list { next { next { name } } } } }', createThings({ Thing: { next } }))
    const list = [{ id: 1 }, Promise.resolve({ id: 2 })]
    for (let count = 0; count < 2; count++) await run({ loader: new DataLoader(batch), list })
    expect(batch.mock.calls.flat()).toEqual([[1, 2], [11, 12], [1, 2], [11, 12]])
  })
})

describe('a scalar', () => {
  it('keeps the cause of its failure, so that it can be masked', () => {
    const Any = new GraphQLScalarType({ name: 'Any', serialize: value => value.toFixed() })
    const { run } = setUp('{ it { any } }', createThings({ Any }))
    for (const any of [1, 2, 3]) run({ any })
    expect(run({ any: 'x' }).errors[0].originalError).toBeInstanceOf(TypeError)
  })

  it('may serialize to a promise, as under graphql-js', async () => {
    const Any = new GraphQLScalarType({ name: 'Any', serialize: async value => value + 1 })
    const { run, reference } = setUp('{ it { any } }', createThings({ Any }))
    for (let count = 0; count < 2; count++) expect(await text(run({ any: 1 }))).toBe(await text(reference({ any: 1 })))
  })
})

describe('compiled code', () => {
  it('holds no name, alias or literal', async () => {
    const sources = []
    vi.stubGlobal('Function', new Proxy(Function, {
      construct: (Original, args) => sources.push(args.join()) && new Original(...args),
    }))
    const schema = buildSchema(`
      type Zebra { zebraField(zebraArg: String): String, zebras: [Zebra] }
      type Query { zebra: Zebra }`)
    const query = '{ zebra { zebraAlias: zebraField(zebraArg: "zebra `${1}` */") zebras { __typename } } }'
    const { run } = setUp(query, schema)
    const rootValue = { zebra: { zebraField: ({ zebraArg }) => zebraArg, zebras: [{}] } }
    run(undefined, { rootValue })

    expect(run(undefined, { rootValue }).data.zebra)
      .toEqual({ zebraAlias: 'zebra `${1}` */', zebras: [{ __typename: 'Zebra' }] })
    expect(sources).toHaveLength(2)
    expect(sources.join()).not.toMatch(/zebra/i)
  })

  it.each(['query', 'mutation'])('takes `__proto__` and `constructor` for ordinary aliases in a %s', async (type) => {
    const { run } = setUp(`${type} { __proto__: it { __proto__: next { __proto__: name } constructor: name } }`)
    for (let count = 0; count < 3; count++) {
      expect(await text(run({ name: 'a', next: Promise.resolve({ name: 'b' }) })))
        .toBe('{"data":{"__proto__":{"__proto__":{"__proto__":"b"},"constructor":"a"}}}')
    }
  })

  it('is made once an operation repeats, and only for what its data reaches', () => {
    const { run, generate } = setUp('{ it { next { name } } }')
    const countAfter = it => run(it) && generate.mock.calls.length
    expect([countAfter({}), countAfter({}), countAfter({}), countAfter({ next: {} })]).toEqual([0, 1, 1, 2])
  })

  it('runs mutations and the events of subscriptions', async () => {
    async function* subscribe() {
      yield* [1, 2].map(() => ({ it: { name: stackHere } }))
    }
    const mutation = setUp('mutation { it { name } }')
    mutation.run({ name: stackHere })
    const schema = createThings({ Subscription: { it: { subscribe } } })
    const { executor, argsFor } = setUp('subscription { it { name } }', schema)
    const results = [mutation.run({ name: stackHere })]
    for await (const event of await executor.subscribe(argsFor())) results.push(event)
    expect(results.map(({ data }) => data.it.name.includes('compiledSelection'))).toEqual([true, false, true])
  })

  it('answers introspection', async () => {
    const { run, reference } = setUp(getIntrospectionQuery())
    for (let count = 0; count < 2; count++) expect(await text(run())).toBe(await text(reference()))
  })

  it('stops growing where fragments multiply an operation', async () => {
    const levels = Array.from({ length: 14 }, (_, level) =>
      `fragment F${level} on Thing { a: next { ...F${level + 1} } b: next { ...F${level + 1} } }`)
    const { run, reference, generate } = setUp(`{ it { ...F0 } } ${levels.join(' ')} fragment F14 on Thing { name }`)
    const circle = { name: 'a' }
    circle.next = circle
    const expected = await text(reference(circle))
    for (let count = 0; count < 4; count++) expect(await text(run(circle))).toBe(expected)
    expect(generate.mock.calls.flatMap(([{ fields }]) => fields).length).toBeLessThan(10_000)
  })

  it('is kept for a bounded number of conditions', () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f', 'g']
    const fields = names.map(name => `${name}: name @include(if: $${name})`)
    const { run, generate } = setUp(`query (${names.map(name => `$${name}: Boolean!`)}) { it { ${fields} } }`)
    for (let bits = 0; bits < 128; bits++) {
      const variableValues = Object.fromEntries(names.map((name, index) => [name, !!(bits & (1 << index))]))
      expect(Object.keys(run({}, { variableValues }).data.it)).toEqual(names.filter(name => variableValues[name]))
    }
    expect(generate).toHaveBeenCalledTimes(32)
  })

  it('is dropped for ad-hoc documents once there is too much, and kept for the app\'s own', () => {
    const { executor, argsFor, generate } = setUp('{ it { name } }')
    const [adHoc, own] = [argsFor({}), { ...argsFor({}), isOwn: true }]
    function compilationsOf(args) {
      generate.mockClear()
      for (let count = 0; count < 2; count++) executor.execute(args)
      return generate.mock.calls.length
    }
    expect([adHoc, own, adHoc, own].map(compilationsOf)).toEqual([1, 1, 0, 0])

    const wide = `{ it { ${Array.from({ length: 1000 }, (_, index) => `a${index}: __typename`)} } }`
    for (let count = 0; count < 31; count++) compilationsOf({ ...adHoc, document: parse(wide) })
    expect([adHoc, own].map(compilationsOf)).toEqual([1, 0])
  })
})

describe('a signal', () => {
  it('rejects the result, and keeps later resolvers from starting', async () => {
    const controller = new AbortController()
    const name = vi.fn()
    const next = sleep(5).then(() => ({ name }))
    const running = setUp('{ it { next { name } } }').run({ next }, { signal: controller.signal })
    controller.abort()
    await expect(running).rejects.toBe(controller.signal.reason)
    await next.then(() => sleep(1))
    expect(name).not.toHaveBeenCalled()
  })
})

describe('without generated code', () => {
  it('graphql-js runs the operation', () => {
    const { argsFor } = setUp('{ it { name } }')
    const { data } = createExecutor({}).execute(argsFor({ name: stackHere }))
    expect(data.it.name).toContain('graphql/execution/execute.js')
  })

  it('is how a host that forbids it runs', () => {
    expect(findGenerator()).toBe(generateSelection)
    vi.stubGlobal('Function', function () {
      throw new EvalError('Code generation from strings disallowed for this context')
    })
    expect(findGenerator()).toBeUndefined()
  })

  it.each([true, false])('the server has the generator only with `jit: true`, given %s', async (jit) => {
    const { files } = await compileAgainst(THING, {}, { server: { jit } })
    expect(files['server.js'].includes('execute/generate')).toBe(jit)
  })
})
