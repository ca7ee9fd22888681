import { existsSync, readFileSync, statSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { resolve } from 'pathe'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { createCompiler } from '../../../src/build/compiler'
import { pinsIn } from '../../../src/build/nuxt/pins'
import { isInstalled } from '../../../src/build/packages'
import { updateGraphQLRC } from '../../../src/build/templates/graphqlrc'
import { fileSpecifier, runtimeSpecifier } from '../../../src/build/templates/source-text'
import { read, temporary, writeFiles } from '../../helpers/files'
import { compileAgainst, projectAt } from '../../helpers/project'

// The checkout has every optional peer, and one test needs an app that lacks one.
vi.mock('../../../src/build/packages', { spy: true })

const SDL = `
  interface Node { id: ID! }
  type User implements Node { id: ID! name: String friend: User }
  type Post implements Node { id: ID! name: Int }
  type Query { hello(text: String): String me: User node: Node }`
const compile = (files, options, host) => compileAgainst(SDL, files, options, host)

describe('files', () => {
  it.each([
    ['no documents', {}],
    ['an empty file', { 'a.gql': '' }],
    ['only comments', { 'a.gql': '# nothing yet\n# import is only a word here\n' }],
    ['only a fragment', { 'a.gql': 'fragment Unused on User { id }' }],
  ])('pass with %s', async (_, files) => {
    expect(await compile(files)).toMatchObject({ problems: [], names: [] })
  })

  const text = 'query Hello {\n  hello(text: """Zoë\n  à Köln 🎉""")\n}\n'
  const utf16 = content => Buffer.from(content, 'utf16le')
  it.each([
    ['a BOM', `\uFEFF${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['UTF-16 LE', utf16(`\uFEFF${text}`)],
    ['UTF-16 BE', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16 with no BOM', utf16(text)],
  ])('read the same with %s', async (_, content) => {
    const [clean, saved] = [await compile({ 'a.gql': text }), await compile({ 'a.gql': content })]
    expect(saved.problems).toEqual([])
    expect(saved.table.operations[0].text).toContain('à Köln 🎉')
    expect(saved.table.operations[0].hash).toBe(clean.table.operations[0].hash)
  })

  it('are refused in a code page, since a guess would change their strings', async () => {
    expect((await compile({ 'a.gql': Buffer.from('query A {\n hello(text: "é") }', 'latin1') })).problems).toEqual(['a.gql:2:15  This is not valid UTF-8. Save the file as UTF-8.'])
  })

  it('are only the user\'s, whatever else the pattern matches', async () => {
    const { compiler } = await compile({
      'app/a.graphql': 'query Mine { hello }',
      'server/types.graphql': 'type Extra { id: ID }',
      'node_modules/lib/b.graphql': 'query Theirs { nope }',
      '.nuxt/c.graphql': 'query Stale { nope }',
    }, { codegen: { documents: ['**/*.graphql', 'node_modules/**/*.graphql'] } })
    // The second run also meets the saved schema.
    const { problems, operations } = await compiler.compile()
    expect([problems, operations.map(({ name }) => name)]).toEqual([[], ['Mine']])
  })
})

describe('operations', () => {
  it('keep their names in any casing', async () => {
    const names = ['getUser', 'GetUser', 'get_user', 'GETUSER', '_private', 'default', 'constructor']
    const result = await compile({ 'a.gql': names.map(name => `query ${name} { hello }`).join('\n') })
    expect(result.names).toEqual(names)
    writeFiles(result.root, result.files)
    const { queries } = await import(join(result.root, 'registry.js'))
    expect(names.map(name => queries[name].definitions[0].name.value)).toEqual(names)
  })

  it('report all errors at once, each with file, line and column', async () => {
    const { problems, names } = await compile({
      'app/a.gql': 'query A {\n  me { nam }\n}\nquery Fine { hello }',
      'app/b.gql': '{ hello }',
      'app/c.gql': 'query C {\n  hello(',
      'app/d.gql': 'mutation D { hello }',
    })
    expect(problems).toEqual([
      'app/a.gql:2:8  Cannot query field "nam" on type "User". Did you mean "name"?',
      expect.stringMatching(/^app\/b.gql:1:1 {2}This query has no name/),
      'app/c.gql:2:9  Syntax Error: Expected Name, found <EOF>.',
      'app/d.gql:1:1  The schema has no mutations.',
    ])
    expect(names).toEqual(['Fine'])
  })

  it('can be let off a rule', async () => {
    const files = { 'a.gql': 'query A { node { ... on User { name } ... on Post { name } } }' }
    expect((await compile(files)).problems).toEqual([expect.stringMatching(/^a.gql:1:32 {2}Fields "name" conflict/)])
    expect(await compile(files, { codegen: { ignoreRules: ['OverlappingFieldsCanBeMerged'] } })).toMatchObject({ problems: [], names: ['A'] })
  })

  it('report each of two conflicts that start at one field', async () => {
    const { problems } = await compile({ 'a.gql': 'query A {\n x: hello\n x: __typename\n x: __typename\n}' })
    expect(problems).toEqual([3, 4].map(line => expect.stringMatching(new RegExp(`^a.gql:2:2  Fields "x" conflict.* See also a.gql:${line}:2.$`))))
  })

  it('are private under server/, and then in no document of the registry', async () => {
    const { table, files } = await compile({ 'server/a.gql': 'query Secret { me { name } }', 'app/server/b.gql': 'query Open { hello }' })
    expect(Object.fromEntries(table.operations.map(operation => [operation.name, operation.private]))).toEqual({ Secret: true, Open: false })
    expect(files['registry/queries.js']).not.toContain('Secret')
  })

  it('know the object types that they can return, from the schema', async () => {
    expect((await compile({ 'a.gql': 'query A { hello node { id } }' })).table.operations[0].types).toEqual(['Post', 'User'])
  })

  it('are pinned by the modules that name them', async () => {
    const { operations } = await compile({ 'a.gql': 'query A { hello } query B { hello }' })
    expect(pinsIn('useGraphQLQuery(ok ? `A` : "C")', operations)).toEqual({ A: operations[0].hash.slice(0, 8) })
    expect(pinsIn('useGraphQLQuery(name)', operations)).toBeUndefined()
  })
})

describe('fragments', () => {
  it.each(['', '#import "./parts/user.gql"\n', '# import Who from "~~/parts/user.gql"\n'])('resolve across files with the line %j', async (line) => {
    const { problems, table } = await compile({
      'a.gql': `${line}query Me { me { ...Who } }`,
      'parts/user.gql': 'fragment Who on User { ...Id name }',
      'parts/id.gql': 'fragment Id on Node { id }',
    })
    expect([problems, table.fragments.map(text => text.split(' ')[1])]).toEqual([[], ['Id', 'Who']])
  })

  it('resolve through an import of a file that no pattern matches', async () => {
    expect(await compile({ 'a.gql': '#import "./who.graphql"\nquery Me { me { ...Who } }', 'who.graphql': 'fragment Who on User { id }' })).toMatchObject({ problems: [], names: ['Me'] })
  })

  it('are errors with a place when missing or circular', async () => {
    const { problems, names } = await compile({
      'a.gql': 'query A {\n  me { ...Gone }\n}\nquery B { me { ...One } }',
      'b.gql': 'fragment One on User { ...Two }',
      'c.gql': 'fragment Two on User { friend { ...One } }',
    })
    expect(problems).toEqual(['a.gql:2:11  Unknown fragment "Gone".', 'b.gql:1:24  Cannot spread fragment "One" within itself via "Two". See also c.gql:1:33.'])
    expect(names).toEqual([])
  })
})

describe('layers', () => {
  const host = { layers: ['layers/base'] }

  it('give way to the app', async () => {
    const { problems, table } = await compile({ 'z.gql': 'query A { hello }', 'layers/base/a.gql': 'query A { me { id } } query B { hello }' }, {}, host)
    expect([problems, table.operations.map(({ text }) => text)]).toEqual([[], ['query A {\n  hello\n}', 'query B {\n  hello\n}']])
  })

  it('fail on two of one name in one layer, naming both files', async () => {
    expect((await compile({ 'layers/base/a.gql': 'query A { hello }', 'layers/base/b.gql': 'query A { hello }' }, {}, host)).problems)
      .toEqual(['layers/base/b.gql:1:1  Operation "A" is already defined at layers/base/a.gql:1:1. Rename one of them.'])
  })
})

describe('generated imports', () => {
  it.each(['C:\\Users\\Zoë O\'Neil\\my app (2)', '/home/a b/"quoted" (x)'])('are valid for a project at %s', (root) => {
    const project = { runtimeDir: resolve(root, 'node_modules/module/runtime') }
    const expected = root.replaceAll('\\', '/')
    expect([fileSpecifier(resolve(root, 'server\\schema.ts')), runtimeSpecifier(project, 'a')].map(text => JSON.parse(text))).toEqual([`${expected}/server/schema`, `${expected}/node_modules/module/runtime/a`])
  })
})

describe('files in the project', () => {
  it('are written only when they change', async () => {
    const { root, compiler } = await compile({})
    const paths = ['server/graphql/schema.graphql', '.graphqlrc'].map(path => join(root, path))
    expect(read(paths[0])).toContain('type User implements Node')
    expect(JSON.parse(read(paths[1]))).toEqual({ schema: 'server/graphql/schema.graphql', documents: '**/*.gql' })
    paths.forEach(path => utimesSync(path, 1, 1))
    await compiler.compile()
    expect(paths.map(path => statSync(path).mtimeMs)).toEqual([1000, 1000])
  })

  it('come from the last build only while nothing has changed', async () => {
    const { root, files } = await compile({ 'a.gql': 'query A { hello }' })
    const cache = 'node_modules/.cache/nuxt-graphql-stitch/build.bin'
    const rebuild = async (changes, options) => {
      writeFiles(root, { ...changes, [cache]: Buffer.from(readFileSync(join(root, cache), 'latin1').replace('Generated by', 'Retrieved by'), 'latin1') })
      const compiler = createCompiler(projectAt(root, { schemas: { api: { type: 'remote', sdl: 'api.graphql' } }, ...options }), { warn() {} })
      return JSON.stringify((await compiler.compile()).files)
    }
    expect(await rebuild({})).toBe(JSON.stringify(files).replace('Generated by', 'Retrieved by'))
    expect(await rebuild({ 'a.gql': 'query A { me { id } }' })).not.toContain('Retrieved by')
    expect(await rebuild({ 'api.graphql': `${SDL} type More { id: ID }` })).not.toContain('Retrieved by')
    expect(await rebuild({}, { endpoint: '/gql' })).not.toContain('Retrieved by')
  })

  it('get a Redis client once its last package is installed', async () => {
    const root = temporary({ 'api.graphql': SDL, 'node_modules/@graphql-yoga/redis-event-target/index.js': '' })
    vi.mocked(isInstalled).mockImplementation(name => existsSync(join(root, 'node_modules', name)))
    onTestFinished(() => void vi.mocked(isInstalled).mockReset())
    const build = async () => (await createCompiler(projectAt(root, { schemas: { api: { type: 'remote', sdl: 'api.graphql' } } }), { warn() {} }).compile()).files['pubsub.js']
    expect(await build()).not.toContain('streams/redis')
    writeFiles(root, { 'node_modules/ioredis/index.js': '' })
    expect(await build()).toContain('streams/redis')
  })

  it('keep what a user added to .graphqlrc', () => {
    expect(JSON.parse(updateGraphQLRC('{ "schema": "old", "extensions": { "a": 1 } }', { schema: 'new' }))).toEqual({ schema: 'new', extensions: { a: 1 } })
    expect(updateGraphQLRC('# mine\nschema: old\nexclude: x\n', { schema: 'new' })).toBe('# mine\nschema: new\nexclude: x\n')
  })

  it('leave a broken .graphqlrc as it is, and say so', async () => {
    const { root, warnings } = await compile({ '.graphqlrc': '{ "a": [' })
    expect([read(root, '.graphqlrc'), warnings]).toEqual(['{ "a": [', [expect.stringContaining('left as it is')]])
  })

  it('include the outputs of `generates`', async () => {
    const { root, problems } = await compile({ 'a.gql': 'query A { hello }' }, { codegen: { generates: { 'out/all.ts': { plugins: ['typescript'] } } } })
    expect(problems).toEqual([])
    expect(read(root, 'out/all.ts')).toContain('export type User = Node &')
  })
})
