import { join } from 'node:path'
import { loadConfig } from 'graphql-config'
import { CodeFileLoader } from '@graphql-tools/code-file-loader'
import { describe, expect, it } from 'vitest'
import { createCompiler } from '../../../../src/build/compiler'
import { findLeftOut } from '../../../../src/build/documents/left-out'
import { read, remove, writeFiles } from '../../../helpers/files'
import { bundled, compileBlog, component } from '../../../helpers/in-code'
import { environment, projectAt } from '../../../helpers/project'

const CALL = 'graphql(`query A { hello }`)'

describe('a call of `graphql()`', () => {
  it.each([
    ['app/a.vue', component(`const a: string = ${CALL}`)],
    ['app/a.vue', component(`export default { setup: () => ${CALL} }`, '')],
    ['app/a.vue', component(`const a = <p>{${CALL}}</p>`, 'setup lang="tsx"')],
    ['app/a.vue', `<script>export const b = 1</script><script setup>${CALL}</script>`],
    ['app/a.ts', `@Type() class A { constructor(@Arg() private b = <string>${CALL}) {} }`],
    ['app/a.js', `graphql('query A { hello }')`],
    ['app/a.ts', 'graphql(`query A { hello }` as const)'],
    ['app/a.ts', `import { graphql as declare } from '#imports'\ndeclare('query A { hello }')`],
    ['app/a.ts', `function other(graphql) {}\n{ const graphql = 1 }\n${CALL}`],
    ['app/a.mjs', `import data from './a.json' with { type: 'json' }\nawait using a = ${CALL}`],
    ['shared/utils/a.ts', CALL],
    ['app/pages/.well-known/a.vue', component(CALL)],
  ])('is found in %s: %s', async (file, text) => {
    const result = await compileBlog({ [file]: text })
    expect([result.problems, result.operations]).toMatchObject([[], [{ name: 'A', file, private: false }]])
    expect(await bundled(result, file)).toMatch(/^(?![\s\S]*hello)[\s\S]*"A"/)
  })

  it.each([
    ['in comments', `// ${CALL}\n/* ${CALL} */`],
    ['in a string', `const a = "graphql('query A { hello }')"`],
    ['a method', `client.${CALL}`],
    ['imported', `import { graphql } from './gql'\n${CALL}`],
    ['imported as a default', `import graphql from 'x'\n${CALL}`],
    ['another of `#imports`', `import { run as graphql } from '#imports'\n${CALL}`],
    ['declared below', `${CALL}\nexport function graphql() {}`],
    ['destructured', `const { a: [{ graphql }] } = useApi()\n${CALL}`],
    ['a parameter', `const run = ({ graphql = other }) => ${CALL}`],
    ['a hoisted `var`', `function a() { ${CALL}; if (b) { var graphql } }`],
    ['a function\'s own name', `const a = function graphql() { ${CALL} }`],
    ['caught', `try {} catch (graphql) { ${CALL} }`],
    ['of a loop', `for (const graphql of clients) ${CALL}`],
    ['ambient', `declare function graphql(text: string): void\n${CALL}`],
  ])('is not ours where it is %s', async (_, text) => {
    const result = await compileBlog({ 'app/a.ts': text })
    expect([result.problems, result.names, await bundled(result, 'app/a.ts')]).toEqual([[], [], undefined])
  })

  it('is not ours where the component\'s other script imports it, or in a template or a style', async () => {
    const both = `<script>import { graphql } from 'x'</script><script setup>${CALL}</script>`
    const blocks = `<template><pre>${CALL}</pre></template><style>/* ${CALL} */</style>`
    expect(await compileBlog({ 'app/a.vue': both, 'app/b.vue': blocks })).toMatchObject({ problems: [], names: [] })
  })

  it('is replaced in compiled code, unless compiling has only erased its declaration', async () => {
    const result = await compileBlog({ 'app/a.vue': component(CALL), 'app/b.ts': `declare const graphql\n${CALL}` })
    const compiled = `export default { setup() { graphql("query A { hello }") } }`
    expect([await bundled(result, 'app/a.vue', compiled), await bundled(result, 'app/b.ts', compiled)])
      .toEqual(['export default { setup() { "A"} }', undefined])
  })

  it('leaves each line and column after it as it was', async () => {
    const text = 'const a = (graphql(`\n  query A { hello }\n`) as string)!, b = selectQuery("hello"); c()'
    const { compiler, root } = await compileBlog({ 'app/a.ts': text })
    const lines = (await compiler.replaceCalls(text, join(root, 'app/a.ts'), true)).split('\n')
    expect(lines.map(line => line.trimEnd()))
      .toEqual(['const a = "A"', '', expect.stringMatching(/^ {14}, b = "Hello_\w{8}" {4}; c\(\)$/)])
  })

  it('is not ours where the app auto-imports its own', async () => {
    const { root } = await compileBlog({ 'app/a.ts': CALL, 'server/b.ts': 'graphql(schema, text)' })
    const project = projectAt(root, { schemas: { api: { type: 'remote', sdl: 'api.graphql' } } })
    const context = { environment: async () => environment, warn() {} }
    const result = await createCompiler(project, context, async (_, file) => !file.includes('/server/')).compile()
    expect([result.problems, result.operations.length]).toEqual([[], 1])
  })

  it('is private under `server/`, and shares fragments with files and layers', async () => {
    const { problems, table } = await compileBlog({
      'server/api/a.ts': 'graphql(`query A { posts { ...Card ...Id } }`)',
      'base/app/card.vue': component('graphql(`fragment Card on Post { title }`)'),
      'app/id.gql': 'fragment Id on Post { id } query B { posts { ...Card } }',
    }, {}, { layers: ['base'] })
    expect(problems).toEqual([])
    expect(table.operations).toMatchObject([{ name: 'B', private: false }, { name: 'A', private: true }])
    expect(table.fragments).toHaveLength(2)
  })

  it('of a layer gives way only to a file of its own path', async () => {
    const compileBeside = async (file, text) =>
      compileBlog({ 'base/app/pages/a.vue': component(CALL), [file]: text }, {}, { layers: ['base'] })
    const other = component('graphql(`query A { posts { id } }`)')

    expect(await compileBeside('app/pages/a.vue', other))
      .toMatchObject({ problems: [], operations: [{ file: 'app/pages/a.vue' }] })
    expect((await compileBeside('app/pages/b.vue', component(CALL))).problems).toEqual([])
    expect((await compileBeside('app/pages/b.vue', other)).problems).toEqual([expect.stringContaining(
      'b.vue:6:10  Operation "A" would take the place of the one that a layer uses at base/app/pages/a.vue:6:10.',
    )])
  })

  it('is the same operation as in a `.gql` file, with any line ending', async () => {
    const document = 'query A {\n  hello(text: """Zoë\n  `$ \\ 🎉""")\n}'
    const script = component(`graphql(\`${document.replace(/[`\\]/g, '\\$&')}\`)`)
    const onWindows = `\uFEFF${script.replaceAll('\n', '\r\n')}`
    const saved = [{ 'a.gql': document }, { 'app/a.vue': script }, { 'app/a.vue': onWindows }]
    const hashes = []
    for (const files of saved) hashes.push((await compileBlog(files)).operations[0].hash)
    expect(new Set(hashes).size).toBe(1)
  })

  it('gives the operation\'s handle, or else the first fragment\'s', async () => {
    const result = await compileBlog({
      'app/a.ts': `f(graphql('fragment A on Post { id } query A { posts { ...A } }'),
        graphql('fragment B on Post { id } fragment C on Post { id }'))`,
    })
    expect((await bundled(result, 'app/a.ts')).replace(/\s+/g, ' ')).toBe('f("A", "...B")')
  })
})

describe('a mistake', () => {
  it.each([
    ['graphql(`\n  query A {\n    helo\n  }`)', '8:5  Cannot query field "helo" on type "Query". Did you mean'],
    ['const a = graphql(`query A { helo }`)', '6:30  Cannot query field "helo"'],
    ['graphql(\'query A {\\n hello(text: "\\u{1F389}\\x41") \\\n  helo }\')', '7:3  Cannot query field "helo"'],
    ['graphql(`query A { hello(text: "\\\\n") helo }`)', '6:39  Cannot query field "helo"'],
    ['graphql(`query A { hello `)', '6:26  Syntax Error: Expected Name, found <EOF>.'],
    ['graphql(``)', '6:10  Syntax Error: Unexpected <EOF>.'],
    ['graphql(`{ hello }`)', '6:10  This query has no name.'],
    ['graphql(`query A { hello } ${Card}`)', '6:28  A document cannot be interpolated'],
    ['graphql(text)', '6:9  Write the document in the call of `graphql()`'],
    ['graphql("query A " + "{ hello }")', '6:9  Write the document in the call of `graphql()`'],
    ['graphql`query A { hello }`', '6:1  Write `graphql(…)`, with parentheses'],
    ['graphql(`query A { hello }`, [Card])', '6:30  `graphql()` takes a document alone.'],
    ['graphql(`query A { hello } query B { hello }`)', '6:10  A handle stands for one operation.'],
    ['graphql(`type A { a: Int }`)', '6:10  `graphql()` holds an operation or a fragment.'],
    [`${CALL}\n${CALL}`, '7:10  Operation "A" is already defined at app/a.vue:6:10.'],
  ])('has its place in the component: %s', async (script, problem) => {
    for (const ending of ['\n', '\r\n']) {
      const { problems } = await compileBlog({ 'app/a.vue': component(script).replaceAll('\n', ending) })
      expect(problems).toEqual([expect.stringContaining(`app/a.vue:${problem}`)])
    }
  })

  it('leaves its operation out under its name, and the others working', async () => {
    const result = await compileBlog({ 'app/a.ts': `graphql('query B { hello '); ${CALL}` })
    expect([result.names, await bundled(result, 'app/a.ts')]).toEqual([['A'], '"B"; "A"'])
    expect(await findLeftOut(projectAt(result.root), result))
      .toEqual([{ name: 'B', file: 'app/a.ts', isMatched: true }])
  })

  it('in the encoding is refused only in a file with GraphQL', async () => {
    const latin = text => Buffer.from(`// é\n${text}`, 'latin1')
    const { problems } = await compileBlog({ 'app/a.ts': latin(CALL), 'app/b.ts': latin('api.graphql()') })
    expect(problems).toEqual(['app/a.ts:1:4  This is not valid UTF-8. Save the file as UTF-8.'])
  })

  it('in the script is a warning, since the bundler has the last word', async () => {
    const { problems, warnings } = await compileBlog({ 'app/a.vue': component(`${CALL}\nconst = 1`) })
    expect([problems, warnings])
      .toEqual([[], [expect.stringMatching(/^app\/a.vue {2}Its GraphQL is not read.*\(7:6\)/)]])
  })
})

describe('a file outside the app', () => {
  const outside = ['app/a.test.ts', 'app/a.stories.ts', 'app/__tests__/a.ts', 'app/._a.ts', 'test/a.ts', 'lib/a.ts']

  it.each(outside)('adds no operation, and is refused by a bundler: %s', async (file) => {
    const result = await compileBlog({ [file]: CALL, 'a.gql': 'query A { posts { id } }' })
    expect(result.operations).toMatchObject([{ file: 'a.gql' }])
    await expect(bundled(result, file)).rejects.toThrow(`${file}:1:1  This \`graphql()\` is not in the registry`)
  })

  it('may repeat a call of the app', async () => {
    const text = `${CALL}; selectQuery('hello')`
    const result = await compileBlog({ 'app/a.ts': text, 'test/a.ts': text })
    expect(await bundled(result, 'test/a.ts')).toBe(await bundled(result, 'app/a.ts'))
  })

  it('is read where `codegen.documents` matches it', async () => {
    const result = await compileBlog({ 'lib/a.ts': CALL }, { codegen: { documents: 'lib/*.ts' } })
    expect([result.names, await bundled(result, 'lib/a.ts')]).toEqual([['A'], '"A"'])
  })

  it('is private in the server code of a local Nuxt module', async () => {
    const files = { 'modules/a/runtime/server/a.ts': CALL, 'modules/a/runtime/b.ts': CALL.replace('A', 'B') }
    expect((await compileBlog(files, { codegen: { documents: 'modules/**/*.ts' } })).operations)
      .toMatchObject([{ name: 'B', private: false }, { name: 'A', private: true }])
  })

  it('is left alone in a package', async () => {
    const result = await compileBlog({ 'node_modules/a/index.js': CALL })
    expect(await bundled(result, 'node_modules/a/index.js')).toBeUndefined()
  })
})

describe('an edit', () => {
  async function edited(text) {
    const result = await compileBlog({ 'app/a.vue': component(CALL), 'app/plain.ts': '' }, {}, { dev: true })
    const file = join(result.root, 'app/a.vue')
    if (text === undefined) remove(file)
    else writeFiles(result.root, { 'app/a.vue': text })
    return { ...result, file }
  }

  it.each([
    ['of the document', component(CALL.replace('hello', 'a: hello')), true, true],
    ['that removes the file', undefined, true, true],
    ['that moves the document', component(`const b = 1\n${CALL}`), false, true],
    ['below the document', component(`${CALL}\nconst b = 1`), false, false],
    ['that breaks the script', component(`const = \n${CALL}`), false, false],
  ])('%s counts as a change, or not', async (_, text, changes, moves) => {
    const { compiler, file } = await edited(text)
    expect([compiler.hasChanged(file, false), compiler.hasChanged(file, true)]).toEqual([changes, moves])
  })

  it('of a `.gql` file keeps the calls, and does not hide a script\'s edit that is yet to be told', async () => {
    const { compiler, root } = await edited(component(CALL))
    writeFiles(root, { 'b.gql': 'query B { hello }', 'app/plain.ts': CALL.replace('A', 'C') })
    expect((await compiler.compile([join(root, 'b.gql')])).operations).toMatchObject([{ name: 'B' }, { name: 'A' }])
    expect(compiler.hasChanged(join(root, 'app/plain.ts'), false)).toBe(true)
  })

  it('that brings a removed file back counts as a change', async () => {
    const { compiler, file, root } = await edited(undefined)
    expect([(await compiler.compile([file])).operations, compiler.hasChanged(file, false)]).toEqual([[], false])
    writeFiles(root, { 'app/a.vue': component(CALL) })
    expect(compiler.hasChanged(file, false)).toBe(true)
  })

  it('of another script counts once it has a call', async () => {
    const { compiler, root } = await edited(component(CALL))
    const changed = () => ['plain', 'new'].map(name => compiler.hasChanged(join(root, `app/${name}.ts`), false))
    writeFiles(root, { 'app/plain.ts': 'export {}', 'app/new.ts': 'export {}' })
    expect(changed()).toEqual([false, false])
    writeFiles(root, { 'app/plain.ts': CALL, 'app/new.ts': CALL })
    expect(changed()).toEqual([true, true])
  })

  it('that breaks the script keeps its operations', async () => {
    const { compiler, file, warnings } = await edited(component(`const = \n${CALL}`))
    expect([(await compiler.compile([file])).operations.length, warnings]).toEqual([1, []])
  })

  it('is seen by the next build, whose cache it passes', async () => {
    const { root, compiler } = await compileBlog({ 'app/a.ts': CALL })
    writeFiles(root, { 'app/a.ts': CALL.replace('A', 'B') })
    expect((await compiler.compile()).operations).toMatchObject([{ name: 'B' }])
  })
})

describe('`.graphqlrc`', () => {
  it('leads graphql-config to the calls of the app and its layers', async () => {
    const { root } = await compileBlog({
      'app/a.vue': component(CALL),
      'server/b.ts': 'graphql(`query B { hello }`)',
      'base/app/c.js': 'graphql(`query C { hello }`)',
      'd.gql': 'query D { hello }',
    }, {}, { layers: ['base'] })
    const readsCode = ({ loaders }) => {
      loaders.documents.register(new CodeFileLoader({ noRequire: true }))
      return { name: 'code' }
    }
    const documents = await (await loadConfig({ rootDir: root, extensions: [readsCode] })).getDefault().getDocuments()
    expect(documents.map(({ document }) => document.definitions[0].name.value).sort()).toEqual(['A', 'B', 'C', 'D'])
  })

  it('keeps editors out of `node_modules` in an app with no `app` folder', async () => {
    const files = Object.fromEntries(['app.vue', 'pages/a/b.vue', 'test/c.vue', 'dist/d.vue', '.cache/e.vue']
      .map((path, index) => [path, component(CALL.replace('A', `A${index}`))]))
    const { root, names } = await compileBlog(files, {}, { app: '' })
    const { documents } = JSON.parse(read(root, '.graphqlrc'))
    expect([names, documents.map(pattern => pattern.replace(/\{.*/, ''))])
      .toEqual([['A0', 'A1'], ['**/*.gql', '*.', 'pages/**/*.']])
  })

  it('keeps a folder that the user has added in our own spelling', async () => {
    const { root, compiler } = await compileBlog({ 'app/a.ts': CALL })
    const config = JSON.parse(read(root, '.graphqlrc'))
    config.documents.push(config.documents.at(-1).replace(/^\w+/, 'lib'))
    writeFiles(root, { '.graphqlrc': JSON.stringify(config) })
    await compiler.compile()
    expect(JSON.parse(read(root, '.graphqlrc'))).toEqual(config)
  })

  it('lists code only while there is a call, also on a machine that did not write it', async () => {
    const { root, compiler } = await compileBlog({}, { codegen: { documents: 'app/*.gql' } })
    const documents = async (text) => {
      remove(join(root, 'node_modules'))
      writeFiles(root, { 'app/a.ts': text })
      await compiler.compile()
      return JSON.parse(read(root, '.graphqlrc')).documents
    }
    expect(await documents(CALL)).toEqual(expect.arrayContaining(['app/*.gql', expect.stringMatching(/^app.*vue/)]))
    expect(await documents('')).toBe('app/*.gql')
  })
})
