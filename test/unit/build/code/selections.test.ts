import { hash } from 'node:crypto'
import { buildSchema, execute, getNamedType, isAbstractType, isLeafType, parse, print } from 'graphql'
import { describe, expect, it } from 'vitest'
import { BLOG_SDL, bundled, compileBlog, component } from '../../../helpers/in-code'
import { createRandom } from '../../../helpers/random'
import { range } from '../../../helpers/random-types'

async function documentOf(call) {
  const { problems, table, warnings } = await compileBlog({ 'app/a.ts': call })
  expect([problems, warnings]).toEqual([[], []])
  return table.operations[0].text.replace(/_[\da-f]{8}/, '')
}

const POSTS = `query Posts($first: Int! = 10, $order: Order, $page: Int) {
  posts(first: $first, order: $order, page: $page)`

describe('a selection', () => {
  it.each([
    [`selectQuery('hello')`, 'query Hello($text: String) { hello(text: $text) }'],
    [`selectQuery('configured', true)`, 'query Configured($meta: JSON) { configured(meta: $meta) }'],
    [
      `selectQuery('posts', { title: true, 'author': { name: true }, id: false })`,
      `${POSTS} { author { name } title } }`,
    ],
    [
      `selectMutation('addPost', { id: true } as const)`,
      'mutation AddPost($title: String!) { addPost(title: $title) { id } }',
    ],
    [
      `selectQuery('search', { __typename: true, $on: { Post: { title: true }, Node: { id: true } } })`,
      'query Search($text: String!) { search(text: $text) { __typename ... on Node { id } ... on Post { title } } }',
    ],
    [
      `selectQuery('posts', { author: { avatar: { $args: { size: -4 } } } })`,
      `${POSTS} { author { avatar(size: -4) } } }`,
    ],
    [
      `selectQuery('posts', { related: { id: true, $args: {
        order: 'OLDEST', text: 'OLDEST") { secret', first: null, ids: ['a', 1],
        range: { to: 1e21, from: 0.5, orders: 'NEWEST' }, meta: { order: \`NEWEST\`, on: [true] },
      } } })`,
      `${POSTS} { related(
        first: null, ids: ["a", 1], meta: { on: [true], order: "NEWEST" }, order: OLDEST,
        range: { from: 0.5, orders: NEWEST, to: 1e+21 }, text: "OLDEST\\") { secret"
      ) { id } } }`,
    ],
  ])('is an operation: %s', async (call, expected) => {
    expect(await documentOf(call)).toBe(print(parse(expected)))
  })

  it('has a name that later releases keep', async () => {
    const { names } = await compileBlog({ 'app/a.ts': `selectQuery('search', {
      __typename: true, $on: { Post: { related: { id: true, $args: { range: { to: 2 }, ids: ['a'] } } } },
    })` })
    const spelling = 'query search { __typename on Post { related(ids: ["a"])(range: { "to": 2 }) { id } } }'
    expect(names).toEqual([`Search_${hash('sha256', spelling).slice(0, 8)}`])
  })

  it('is one operation with its equals, and another with any difference', async () => {
    const result = await compileBlog({
      'app/a.vue': component(`selectQuery('posts', {
        id: true, related: { $args: { first: 1, text: '' }, id: true },
      })`),
      'app/b.ts': `selectQuery("posts", {
        key: false, related: { id: true, $args: { text: "", first: 1.0 } }, id: true,
      })`,
      'app/c.ts': `
        selectQuery('posts', { id: true, related: { $args: { first: 2, text: '' }, id: true } })
        selectMutation('posts', { id: true, related: { $args: { first: 2, text: '' }, id: true } })`,
    })
    expect([result.problems, result.names.length]).toEqual([[], 3])
    expect(await bundled(result, 'app/b.ts')).toBe(`"${result.names[0]}"`)
  })

  it('is private only if all its equals are under `server/`', async () => {
    const [ids, titles] = ['id', 'title'].map(field => `selectQuery('posts', { ${field}: true })\n`)
    const files = { 'server/a.ts': ids + titles, 'base/server/a.ts': titles, 'base/app/a.ts': ids }
    const { operations } = await compileBlog(files, {}, { layers: ['base'] })
    expect(operations).toMatchObject([{ private: false, file: 'base/app/a.ts' }, { private: true }])
  })

  it('warns of a deprecated field that it names', async () => {
    const { warnings } = await compileBlog({ 'app/a.ts': `selectQuery('posts', { old: true })` })
    expect(warnings).toEqual(['app/a.ts:1:24  The field Post.old is deprecated. Gone soon.'])
  })

  it.each([
    [`'posts', fields`, 22, 'must be a literal, since the build reads it and runs no code.'],
    [`'posts', { ...card }`, 24, 'in place of a spread'],
    [`'posts', { id }`, 24, 'in place of `id`'],
    [`'posts', { [name]: true }`, 24, 'in place of a computed key'],
    [`'posts', { id: isAdmin && true }`, 28, 'in place of a condition'],
    [`'posts', { related: { $args: { order: Order.Newest }, id: true } }`, 51, 'in place of an expression'],
    [`field, { id: true }`, 13, 'in place of `field`'],
    [`{ posts: { id: true } }`, 13, 'The name of a root field comes first'],
    [`'posts { id }'`, 13, 'The name of a root field comes first'],
    [`'posts', { id: true }, { first: 1 }`, 36, 'A selection takes no variables.'],
    [`'posts', { $args: { first: 1 }, id: true }`, 33, 'The arguments of a root field are the variables.'],
    [`'posts', { 'id title': true }`, 24, '"id title" is not a name in GraphQL.'],
    [`'posts', { related: { $args: { meta: { $gt: 1 } }, id: true } }`, 52, '"$gt" is not a name in GraphQL.'],
    [`'posts', { id: true, id: true }`, 34, '"id" is here twice.'],
    [`'posts', { id: 1 }`, 28, 'Select "id" with `true`'],
    [`'posts', { $where: { id: true } }`, 24, '"$where" means nothing here.'],
    [`'posts', { id: false }`, 13, 'Nothing is selected of "posts".'],
    [`'post', { id: true }`, 13, 'Cannot query field "post" on type "Query". Did you mean "posts"'],
    [`'posts', { author: { nam: true } }`, 34, 'Cannot query field "nam" on type "Author". Did you mean "name"?'],
    [`'posts', { author: true }`, 24, 'must have a selection of subfields. Give it an object of those'],
    [`'search', { title: true }`, 25, 'Did you mean to select it under `$on`, for "Post"?'],
    [`'addPost', { id: true }`, 13, 'on type "Query". Use `selectMutation`.'],
    [`'posts', { id: { a: true } }`, 24, 'Field "id" must not have a selection'],
    [`'posts', { author: { avatar: true } }`, 34, 'argument "size" of type "Int!" is required'],
    [`'posts', { related: { $args: { frist: 1 }, id: true } }`, 44, 'Unknown argument "frist"'],
    [`'posts', { related: { $args: { order: 'NEWST' }, id: true } }`, 51, 'Did you mean the enum value "NEWEST"'],
    [`'search', { $on: { Psot: { id: true } } }`, 32, 'Unknown type "Psot". Did you mean "Post"'],
    [`'search', { $on: { Post: { key: true }, Author: { key: true } } }`, 63, 'give one an alias, in `graphql()`.'],
  ])('is refused at its place: %s', async (given, column, message) => {
    const { problems, names } = await compileBlog({ 'app/a.vue': component(`selectQuery(${given})`) })
    expect([problems, names]).toEqual([[expect.stringContaining(message)], []])
    expect(problems[0]).toMatch(`app/a.vue:6:${column}  `)
  })
})

describe('random selections', () => {
  const schema = buildSchema(BLOG_SDL)
  const author = { __typename: 'Author', id: 'a', name: 'Ada', constructor: 'c', avatar: ({ size }) => `${size}px` }
  const post = id =>
    ({ __typename: 'Post', id, title: id, author, related: ({ first }) => range(first, n => post(id + n)) })
  const rootValue = { search: [post('p'), author] }

  function randomSelection(type, random, depth) {
    const { chance, int } = random
    if (isAbstractType(type)) {
      const members = schema.getPossibleTypes(type).filter(() => chance(0.8))
      const entries = members.map(member => [member.name, randomSelection(member, random, depth)])
      return { __typename: true, $on: Object.fromEntries(entries) }
    }
    const entries = Object.values(type.getFields())
      .filter(({ name }) => !['id', 'key', 'old'].includes(name) && chance(0.6))
      .filter(({ type }) => depth || isLeafType(getNamedType(type)))
      .map(({ name, type, args }) => {
        const $args = args.length ? { [args[0].name]: int(3) } : undefined
        if (isLeafType(getNamedType(type))) return [name, $args ? { $args } : chance(0.8)]
        return [name, { ...randomSelection(getNamedType(type), random, depth - 1), $args }]
      })
    return Object.fromEntries([...entries, ['id', true]].sort(() => chance(0.5) ? 1 : -1))
  }

  /** What a selection means, with no GraphQL. */
  function pick(value, { $args, $on, ...fields }) {
    if (Array.isArray(value)) return value.map(item => pick(item, { $on, ...fields }))
    if (typeof value !== 'object') return value
    const picked = Object.entries(fields).filter(([, below]) => below).map(([name, below]) =>
      [name, pick(typeof value[name] === 'function' ? value[name](below.$args) : value[name], below)])
    return { ...Object.fromEntries(picked), ...$on?.[value.__typename] && pick(value, $on[value.__typename]) }
  }

  it('are answered by graphql-js with exactly what they pick', async () => {
    const selections = range(60, seed => randomSelection(schema.getType('Hit'), createRandom(seed), 3))
    const calls = selections.map(selection => `selectQuery('search', ${JSON.stringify(selection)})`)
    const result = await compileBlog({ 'app/a.ts': `[${calls}]` })
    expect(result.problems).toEqual([])

    for (const [seed, name] of JSON.parse(await bundled(result, 'app/a.ts')).entries()) {
      const document = parse(result.table.operations.find(operation => operation.name === name).text)
      const answer = JSON.stringify(execute({ schema, document, rootValue, variableValues: { text: '' } }))
      expect(JSON.parse(answer), `seed ${seed}`).toEqual({ data: { search: pick(rootValue.search, selections[seed]) } })
    }
  })
})
