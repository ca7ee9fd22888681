// A local schema behaves inside the gateway as it does by itself.
import { stitchSchemas } from '@graphql-tools/stitch'
import { GraphQLScalarType, printSchema } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it, vi } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { ROUTES, startGateway, useDelegation } from '../../../helpers/gateway'
import { serveRemote } from '../../../helpers/servers'

const serveOther = () => serveRemote(createSchema({
  typeDefs: 'type Query { far: Int }',
  resolvers: { Query: { far: () => 1 } },
}))

/** Each makes the operation run on the gateway's schema, or lets it run on the sources' own. */
const APPS = [
  ['with nothing else', () => ({})],
  ['with a plugin', () => ({ config: { plugins: [useDelegation()] } })],
  ['with middleware', () => ({ modules: { log: { middleware: { '*': (_, next) => next() } } } })],
  ['with a plugin and graphql-js', () => ({ config: { plugins: [useDelegation()] }, server: { jit: false } })],
]

describe.each(APPS)('%s', (_, createSettings) => {
  /** Runs an operation at every route, and gives the one answer. */
  async function ask(sources, documents, variables) {
    const { routes } = await startGateway({ sources, documents, ...createSettings() })
    const bodies = []
    for (const route of ROUTES) bodies.push((await routes[route]('It', variables)).body)
    expect(bodies).toEqual(ROUTES.map(() => bodies[0]))
    return bodies[0]
  }

  it('two local sources each resolve a type that they define alike', async () => {
    const shared = 'interface Named { name: String } type User implements Named { name: String, boss: User, me: Named }'
    const first = createSchema({
      typeDefs: `${shared} type Query { first: User }`,
      resolvers: {
        Query: { first: () => ({ login: 'ada' }) },
        User: {
          name: ({ login }) => login,
          boss: () => ({ login: 'grace' }),
          me: user => user,
          __isTypeOf: user => !!user.login,
        },
      },
    })
    const lead = { name: 'Alan', boss: { name: 'Max' }, me: { name: 'Alan', kind: 'User' } }
    const second = createSchema({
      typeDefs: `${shared} type Team { lead: User } type Query { second: Team }`,
      resolvers: {
        Query: { second: () => ({ lead }) },
        Named: { __resolveType: ({ kind }) => kind },
      },
    })
    const user = '{ name boss { name } me { name } }'
    expect(await ask({ first, second }, `query It { second: first ${user} first: second { lead ${user} } }`)).toEqual({
      data: {
        second: { name: 'ada', boss: { name: 'grace' }, me: { name: 'ada' } },
        first: { lead: { name: 'Alan', boss: { name: 'Max' }, me: { name: 'Alan' } } },
      },
    })
  })

  describe('sources that share an enum and a scalar', () => {
    function createSource(name, { Size, Day, large, day }) {
      const describeArgs = (_, { size, filter }) =>
        `${JSON.stringify(size)} ${filter.sizes} ${filter.day.constructor.name}`
      return createSchema({
        typeDefs: `
          scalar Day enum Size { SMALL LARGE } input Filter { sizes: [Size!], day: Day }
          type ${name}Box { sizes: [Size], day: Day }
          type Query { ${name}: ${name}Box, ${name}Day: Day, ${name}Args(size: Size = LARGE, filter: Filter): String }`,
        resolvers: {
          ...Size && { Size },
          ...Day && { Day: new GraphQLScalarType({ name: 'Day', ...Day }) },
          Query: {
            [name]: () => ({ sizes: [large, null], day }),
            [`${name}Day`]: () => day,
            [`${name}Args`]: describeArgs,
          },
        },
      })
    }
    const byDates = {
      Size: { SMALL: 0, LARGE: 1 },
      Day: { serialize: date => date.toISOString().slice(0, 10), parseValue: text => new Date(text) },
      large: 1,
      day: new Date(0),
    }
    const byNumbers = {
      Size: { SMALL: 1, LARGE: 0 },
      Day: { serialize: days => `day ${days}`, parseValue: text => Date.parse(text) / 864e5 },
      large: 0,
      day: 7,
    }
    const byText = { large: 'LARGE', day: '2020-01-01T12:30:00+02:00' }
    const createSources = async () => ({
      numbers: createSource('numbers', byNumbers),
      dates: createSource('dates', byDates),
      far: await serveRemote(createSource('far', byText)),
    })

    it('each give their own values', async () => {
      const text = 'query It { numbers { sizes day } dates { sizes day } far { sizes day } numbersDay farDay }'
      const box = day => ({ sizes: ['LARGE', null], day })
      expect(await ask(await createSources(), text)).toEqual({
        data: {
          numbers: box('day 7'),
          dates: box('1970-01-01'),
          far: box(byText.day),
          numbersDay: 'day 7',
          farDay: byText.day,
        },
      })
    })

    it('each get their own values, as variables, literals and defaults', async () => {
      const fields = ['numbers', 'dates', 'far'].map(name => `
        ${name}Args(filter: $filter)
        ${name}Literal: ${name}Args(size: SMALL, filter: { sizes: [LARGE], day: "2020-01-01" })`)
      const filter = { sizes: ['SMALL'], day: '2020-01-01' }
      expect(await ask(await createSources(), `query It($filter: Filter) { ${fields.join('')} }`, { filter })).toEqual({
        data: {
          numbersArgs: '0 1 Number',
          numbersLiteral: '1 0 Number',
          datesArgs: '1 0 Date',
          datesLiteral: '0 1 Date',
          farArgs: '"LARGE" SMALL String',
          farLiteral: '"SMALL" LARGE String',
        },
      })
    })
  })

  it('a root type with another name is the gateway\'s, also as a member', async () => {
    const local = createSchema({
      typeDefs: 'schema { query: Top } interface Node { id: ID } type Top implements Node { id: ID, node: Node }',
      resolvers: { Top: { id: parent => parent?.key, node: () => ({ __typename: 'Top', key: 'top' }) } },
    })
    const text = 'query It { __typename far node { __typename id } }'
    expect(await ask({ local, far: await serveOther() }, text)).toEqual({
      data: { __typename: 'Query', far: 1, node: { __typename: 'Query', id: 'top' } },
    })
  })

  it('a directive keeps its argument\'s type', async () => {
    const local = createSchema({
      typeDefs: 'enum Level { LOW } directive @level(is: Level) on FIELD type Query { level: String }',
      resolvers: { Query: { level: (_, __, ___, info) => info.fieldNodes[0].directives[0].arguments[0].value.value } },
    })
    expect(await ask({ local, far: await serveOther() }, 'query It { level @level(is: LOW) far }'))
      .toEqual({ data: { level: 'LOW', far: 1 } })
  })

  it('a schema that is stitched itself still merges its types', async () => {
    const part = (field, value) => ({
      schema: createSchema({
        typeDefs: `type Item { id: ID! ${field}: Int } type Query { ${field}Of(id: ID!): Item }`,
        resolvers: { Query: { [`${field}Of`]: (_, { id }) => ({ id, [field]: value }) } },
      }),
      merge: { Item: { fieldName: `${field}Of`, selectionSet: '{ id }', args: ({ id }) => ({ id }) } },
    })
    const local = stitchSchemas({ subschemas: [part('price', 5), part('stock', 2)] })
    expect(await ask({ local, far: await serveOther() }, 'query It { priceOf(id: 1) { price stock } far }'))
      .toEqual({ data: { priceOf: { price: 5, stock: 2 }, far: 1 } })
  })

  it('the user\'s schema is never changed', async () => {
    const local = createSchema({
      typeDefs: `
        scalar Day enum Size { BIG }
        type Box { size: Size, day: Day }
        union Any = Box
        type Query { any(size: Size = BIG): Any }`,
      resolvers: {
        Day: new GraphQLScalarType({ name: 'Day', serialize: String }),
        Query: { any: () => ({ __typename: 'Box', size: 'BIG', day: 1 }) },
      },
    })
    for (const type of ['Day', 'Size', 'Box', 'Any', 'Query'].map(name => local.getType(name))) {
      // These fill the type's own caches.
      type.toConfig()
      if (type.name === 'Size') type.serialize(type.parseValue('BIG'))
      const fields = Object.values(type.getFields?.() ?? {})
      for (const part of [type, ...fields, ...fields.flatMap(field => field.args)]) Object.freeze(part)
    }
    const sdl = printSchema(local)
    const typeDefs = 'scalar Day enum Size { BIG } type Query { far: Day, size: Size }'
    const far = await serveRemote(createSchema({ typeDefs }))

    expect(await ask({ local, far }, 'query It { far size any { ... on Box { size day } } }'))
      .toEqual({ data: { far: null, size: null, any: { size: 'BIG', day: '1' } } })
    expect(printSchema(local)).toBe(sdl)
  })

  it('a local resolver beside a remote\'s field sees the whole operation', async () => {
    const seen = vi.fn((_, __, ___, { operation, variableValues }) =>
      `${operation.selectionSet.selections.length} ${Object.keys(variableValues)}`)
    const local = createSchema({ typeDefs: 'type Query { seen: String }', resolvers: { Query: { seen } } })
    const text = 'query It($on: Boolean!) { seen far @include(if: $on) }'
    const { data } = await ask({ local, far: await serveOther() }, text, { on: true })
    expect([data, seen.mock.calls.length]).toEqual([{ seen: '2 on', far: 1 }, ROUTES.length])
  })
})

it('gives a module\'s resolver the defaults inside a default', async () => {
  const ranges = {
    typeDefs: 'input Range { from: Int = 1, to: Int } type Query { range(is: Range! = { to: 2 }): String }',
    resolvers: { Query: { range: (_, { is }) => `${is.from}-${is.to}` } },
  }
  const { ask } = await startGateway({ sources: {}, modules: { ranges } })
  expect((await ask('{ range }')).body).toEqual({ data: { range: '1-2' } })
})

describe('a local source with a merged type', () => {
  async function askTwice(plugins) {
    const part = (field, value) => createSchema({
      typeDefs: `type Item { id: ID! ${field}: Int } type Query { ${field}Of(id: ID!): Item }`,
      resolvers: { Query: { [`${field}Of`]: (_, { id }) => ({ id, [field]: value }) } },
    })
    const by = fieldName => ({ merge: { Item: { fieldName, selectionSet: '{ id }', args: ({ id }) => ({ id }) } } })
    const { ask } = await startGateway({
      sources: { prices: part('price', 5), far: await serveRemote(part('stock', 2)) },
      config: { plugins, stitch: { prices: by('priceOf'), far: by('stockOf') } },
    })
    for (const field of ['priceOf', 'stockOf']) {
      const { body } = await ask(`{ item: ${field}(id: 1) { price stock } }`)
      expect(body).toEqual({ data: { item: { price: 5, stock: 2 } } })
    }
    return takeLogs()
  }

  it('has the server warn, once, of a plugin that wraps its resolvers', async () => {
    expect((await askTwice([useDelegation()])).split('\n')).toEqual([
      expect.stringMatching(/A plugin wraps the resolver of "Item\.\w+", but `stitch` .* source "prices"/),
    ])
  })

  it('needs no warning beside a plugin that wraps none', async () => {
    expect(await askTwice([{ onExecute() {} }])).toBe('')
  })
})

it('knows a shared type\'s source when a plugin has answered the root field by itself', async () => {
  const createSource = (name, email) => createSchema({
    typeDefs: `type User { email: String } type Query { ${name}: User }`,
    resolvers: { User: { email } },
  })
  function onSchemaChange({ schema }) {
    schema.getQueryType().getFields().guarded.resolve = () => ({ email: 'secret' })
  }
  const sources = { guarded: createSource('guarded', () => 'hidden'), open: createSource('open', user => user.email) }
  const { ask } = await startGateway({ sources, config: { plugins: [{ onSchemaChange }] } })
  expect((await ask('{ open: guarded { email } }')).body).toEqual({ data: { open: { email: 'hidden' } } })
})

it('takes an async iterable under `jit: false` where any source declares `@stream`', async () => {
  async function* counts() {
    yield* [1, 2]
  }
  const local = createSchema({ typeDefs: 'type Query { counts: [Int] }', resolvers: { Query: { counts } } })
  const typeDefs = 'directive @stream(if: Boolean) on FIELD type Query { far: Int }'
  const far = await serveRemote(createSchema({ typeDefs }))
  const { ask } = await startGateway({ sources: { local, far }, server: { jit: false } })
  expect((await ask('{ counts @stream }')).body).toEqual({ data: { counts: [1, 2] } })
})
