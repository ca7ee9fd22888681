import { describe, expect, it } from 'vitest'
import { read, ROOT } from '../../../helpers/files'
import { compileBlog, openEditor } from '../../../helpers/in-code'
import { compileAgainst } from '../../../helpers/project'

const SAVED = [
  `selectQuery('posts', { id: true })`,
  `selectQuery('posts', { id: true, title: true })`,
  `selectQuery('posts', {
    related: { $args: { ids: ['a'], order: 'OLDEST', range: { from: -1, orders: ['NEWEST'] } }, id: true },
  })`,
  `selectQuery('posts', { related: { $args: { ids: ['a', 'b'], order: 'OLDEST', text: '"\\n' }, id: true } })`,
  `selectQuery('posts', { author: { constructor: true, avatar: { $args: { size: 1 } } }, id: false })`,
  `selectQuery('search', { $on: { Post: { id: true } } })`,
  `selectQuery('hello')`,
  `selectMutation('posts', { id: true })`,
  'graphql(`query A {\r\n hello(text: "\\\\n import.meta.dev \u2028") }`)',
]

const open = async () => {
  const result = await compileBlog({ 'app/a.ts': SAVED.join('\n') })
  expect(result.problems).toEqual([])
  return { ...openEditor(result), names: result.names }
}

describe('the type checker', () => {
  it('gives each saved call the handle that the bundle has', async () => {
    const { errors, errorsOfGenerated, names } = await open()
    const checks = SAVED.map((call, index) => `const handle${index}: '${names[index]}' = ${call}`)
    expect(errors(checks.join('\n'))).toEqual([])
    expect(['handles.d.ts', 'selections.d.ts'].flatMap(errorsOfGenerated)).toEqual([])
  })

  it('says what to do with a call that is not saved, though it is right', async () => {
    const { errors } = await open()
    const calls = [`selectQuery('posts', { author: { name: true } })`, 'graphql(`query B { hello }`)']
    expect(errors(calls.map((call, index) => `const handle${index}: 'A' = ${call}`).join('\n')))
      .toEqual(calls.map(() => expect.stringMatching(/^handle\d: Type '"Not generated yet: .*nuxt prepare/)))
  })

  it('underlines what is wrong in a selection', async () => {
    const { errors } = await open()
    const underlined = {
      [`'post', { id: true }`]: /^'post': /,
      [`'posts', { id: true, titel: true }`]: /^titel: .*Did you mean to write 'title'/,
      [`'posts', { id: true, author: { id: true, nam: true } }`]: /^nam: /,
      [`'posts'`]: /^'posts': /,
      [`'posts', { author: true }`]: /^author: /,
      [`'posts', { author: { avatar: true } }`]: /^avatar: /,
      [`'posts', { related: { $args: { order: 'NEWST' }, id: true } }`]: /^order: /,
      [`'posts', { related: { $args: { frist: 1 }, id: true } }`]: /^frist: /,
      [`'search', { title: true }`]: /^title: /,
      [`'search', { $on: { Post: { id: true }, Psot: { id: true } } }`]: /^Psot: /,
    }
    for (const [given, expected] of Object.entries(underlined)) {
      expect(errors(`selectQuery(${given})`), given).toEqual([expect.stringMatching(expected)])
    }
  })

  it('takes the types of GitHub\'s schema', async () => {
    const sdl = read(ROOT, 'node_modules/@octokit/graphql-schema/schema.graphql')
    const call = `selectQuery('viewer', { repositories: { $args: { first: 1 }, nodes: { name: true } } })`
    const { errors, errorsOfGenerated } = openEditor(await compileAgainst(sdl, { 'app/a.ts': call }))
    expect(errors(`const Viewer = ${call}
      const name = (data: ResultOf<typeof Viewer>): string | undefined => data.viewer.repositories.nodes?.[0]?.name`))
      .toEqual([])
    expect(errorsOfGenerated('selections.d.ts')).toEqual([])
  })
})

describe('the editor', () => {
  it('completes a selection at every depth, also one that is saved', async () => {
    const { completions } = await open()
    const expected = {
      [`'|'`]: ['configured', 'hello', 'node', 'posts', 'search'],
      [`'posts', { | }`]: ['__typename', 'author', 'id', 'key', 'old', 'related', 'title'],
      [`'posts', { id: true, | }`]: ['__typename', 'author', 'key', 'old', 'related', 'title'],
      [`'posts', { author: { id: true, | } }`]: ['__typename', 'avatar', 'constructor', 'key', 'name'],
      [`'posts', { related: { $args: { | } } }`]: ['first', 'ids', 'meta', 'order', 'range', 'text'],
      [`'posts', { related: { $args: { order: '|' } } }`]: ['NEWEST', 'OLDEST'],
      [`'search', { $on: { Post: { id: true }, | } }`]: ['Author'],
      [`'search', { $on: { Post: { id: true, | } } }`]: ['__typename', 'author', 'key', 'old', 'related', 'title'],
    }
    for (const [given, names] of Object.entries(expected)) {
      expect(completions(`selectQuery(${given})`), given).toEqual(names)
    }
  })

  it('has no types of the schema to load in an app without selections', async () => {
    const result = await compileBlog({ 'app/a.ts': 'graphql(`query A { hello }`)' })
    expect(result.files['selections.d.ts']).not.toContain('Post')
    expect(openEditor(result).errors(`selectQuery('posts', { id: true })`)).toEqual([])
  })
})
