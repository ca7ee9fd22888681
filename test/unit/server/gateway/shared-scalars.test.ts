// The gateway has one scalar of each name, and every source still gets and gives its own values.
import { GraphQLScalarType } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { describe, expect, it } from 'vitest'
import { delegateGraphQL } from '../../../../src/runtime/server/gateway/modules/delegate'
import { startGateway, useDelegation } from '../../../helpers/gateway'
import { serveRemote } from '../../../helpers/servers'

const scalar = config => new GraphQLScalarType({ name: 'Value', ...config })
const asDate = { serialize: date => date.toISOString(), parseValue: text => new Date(text) }

/** Has the scalar with an implementation, and so gives it to the gateway. */
const createOwner = config => createSchema({
  typeDefs: 'scalar Value type Query { owner(value: Value): Int }',
  resolvers: { Value: scalar(config), Query: { owner: () => 1 } },
})

/** Has it without one, and tells what it was given. */
function createEcho(value) {
  async function* values() {
    yield value
  }
  const echo = (_, { value, all }) => JSON.stringify(value ?? all.values)
  return createSchema({
    typeDefs: `
      scalar Value
      input All { values: [Value] }
      type Box { echo(value: Value): String }
      union Any = Box | Query
      type Query { echo(value: Value, all: All): String, box: Box, value: Value, values: [Value], any: Any }`,
    resolvers: { Query: { echo, box: () => ({}), value: () => value, values }, Box: { echo } },
  })
}

describe.each([
  ['another local source', async schema => schema, {}],
  ['a forwarded remote', serveRemote, {}],
  ['a remote that is delegated to', serveRemote, { plugins: [useDelegation()] }],
])('%s', (_, serve, config) => {
  const setUp = async (owner, value) =>
    startGateway({ sources: { echo: await serve(createEcho(value)), owner: createOwner(owner) }, config })

  it.each([
    ['a date with an offset', asDate, '2020-01-01T10:00:00.123456+02:00'],
    ['a number that only `serialize` changes', { serialize: cents => cents / 100 }, 500],
  ])('gets %s as the caller sent it', async (_, owner, value) => {
    const { ask } = await setUp(owner)
    const text = JSON.stringify(value)
    const { body } = await ask(`query ($v: Value, $default: Value = ${text}) {
      owner
      a: echo(value: $v) b: echo(value: ${text}) c: echo(value: $default)
      list: echo(all: { values: [$v, ${text}] })
      box { echo(value: $v) }
    }`, { v: value })
    expect(body.data).toEqual({ owner: 1, a: text, b: text, c: text, list: `[${text},${text}]`, box: { echo: text } })
  })

  it('gives its own form of a value, also from an async iterable', async () => {
    const { ask } = await setUp(asDate, '2020-01-01')
    expect((await ask('{ owner value values }')).body.data)
      .toEqual({ owner: 1, value: '2020-01-01', values: ['2020-01-01'] })
  })
})

it('leaves a variable that only a forwarded field uses to its remote', async () => {
  const owner = createOwner({ parseValue: () => undefined })
  const { ask } = await startGateway({ sources: { owner, echo: await serveRemote(createEcho()) } })
  const { body } = await ask('query ($v: Value) { owner echo(value: $v) }', { v: 'yesterday' })
  expect(body).toEqual({ data: { owner: 1, echo: '"yesterday"' } })
})

it('keeps a source\'s own form on a role\'s copy of the schema', async () => {
  const sources = { echo: createEcho('2020-01-01'), owner: createOwner(asDate) }
  const { ask } = await startGateway({ sources, config: { roles: { anonymous: { deny: ['Box'] } } } })
  expect((await ask('{ owner value any { __typename } }')).body)
    .toEqual({ data: { owner: 1, value: '2020-01-01', any: null } })
})

describe('a remote\'s value', () => {
  const stripTags = text => text.replace(/<.*>/, '')
  const setUp = async settings =>
    startGateway({ sources: { echo: await serveRemote(createEcho('<b>hi')) }, ...settings })

  it('goes through the scalar of a module', async () => {
    const { ask } = await setUp({ modules: { clean: { resolvers: { Value: scalar({ serialize: stripTags }) } } } })
    expect((await ask('{ value }')).body).toEqual({ data: { value: 'hi' } })
  })

  it('goes through a scalar that a plugin has changed', async () => {
    const onSchemaChange = ({ schema }) => void Object.assign(schema.getType('Value'), { serialize: stripTags })
    const { ask } = await setUp({ config: { plugins: [{ onSchemaChange }] } })
    expect((await ask('{ value }')).body).toEqual({ data: { value: 'hi' } })
  })
})

it('sends a remote\'s key back as it came, by `merge` and by hand', async () => {
  const part = (field, answer) => serveRemote(createSchema({
    typeDefs: `scalar Value type Item { id: Value! ${field}: String } type Query { ${field}Of(id: Value): Item }`,
    resolvers: { Query: { [`${field}Of`]: (_, { id = 'MQ==' }) => ({ id, [field]: answer(id) }) } },
  }))
  const by = fieldName => ({ merge: { Item: { fieldName, selectionSet: '{ id }', args: ({ id }) => ({ id }) } } })
  const resolve = ({ id }, _, context, info) =>
    delegateGraphQL({ schema: context.schemas.keys, fieldName: 'keyOf', args: { id }, context, info })

  const { ask } = await startGateway({
    sources: {
      owner: createOwner({ serialize: btoa, parseValue: atob }),
      names: await part('name', () => 'Teapot'),
      keys: await part('key', id => id),
    },
    modules: {
      again: {
        typeDefs: 'extend type Item { again: Item }',
        resolvers: { Item: { again: { selectionSet: '{ id }', resolve } } },
      },
    },
    config: { stitch: { names: by('nameOf'), keys: by('keyOf') } },
  })
  expect((await ask('{ nameOf { id key again { key } } }')).body.data.nameOf)
    .toEqual({ id: 'MQ==', key: 'MQ==', again: { key: 'MQ==' } })
})
