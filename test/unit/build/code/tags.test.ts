import { parse, print } from 'graphql'
import { describe, expect, it } from 'vitest'
import { bundled, compileBlog, component } from '../../../helpers/in-code'

const compile = files => compileBlog(files, { codegen: { documents: ['**/*.gql', 'app/**/*.{ts,vue}'] } })

describe('existing tags', () => {
  it.each([
    ['app/a.ts', 'export const A = gql`query A { hello }`'],
    ['app/a.ts', 'export const A = gql<Result>(`query A { hello }`)'],
    ['app/a.ts', 'export const A = `#graphql\n query A { hello }` as const'],
    ['app/a.ts', 'export const A = /* GraphQL */ `query A { hello }`'],
    ['app/a.ts', 'import tag from "graphql-tag"\nexport const A = tag`query A { hello }`'],
    ['app/a.ts', 'import { gql as tag } from "urql"\nexport const A = tag`query A { hello }`'],
    ['app/a.vue', component('useQuery(gql`query A { hello }`)')],
  ])('are read, and left as they are, in %s: %s', async (file, text) => {
    const result = await compile({ [file]: text })
    expect([result.problems, result.names, await bundled(result, file)]).toEqual([[], ['A'], undefined])
  })

  it('are not read where no pattern matches', async () => {
    expect(await compileBlog({ 'app/a.ts': 'gql`query A { helo }`' })).toMatchObject({ problems: [], names: [] })
  })

  it('are not seen in comments, aliases, schemas or lists of fields', async () => {
    const text = [
      `import '#graphql/registry'`,
      `f('#graphql')`,
      '// gql`query A { hello }`',
      'gql`type A { a: Int ${more} }`',
      'gql`${A}`',
      '`#graphql\n id author { name }`',
    ].join(';\n')
    expect(await compile({ 'app/a.ts': text })).toMatchObject({ problems: [], warnings: [], names: [] })
  })

  it('do not count a call of `graphql()` twice', async () => {
    const result = await compile({ 'app/a.ts': 'graphql(`#graphql\n query A { helo }`)' })
    expect(result.problems).toHaveLength(1)
  })

  it('take interpolated fragments from any file that they import, and none of its operations', async () => {
    const { problems, table } = await compile({
      'app/a.ts': `
        import { CARD } from '~~/lib/card'
        import Key from '../lib/key.graphql'
        const ID = gql\`fragment Id on Post { id }\`
        export const A = gql\`\${ID} query A { posts { ...Id ...Card ...Key } } \${CARD}\${Key}\``,
      'lib/card/index.ts': `
        import * as Who from '../who.js'
        export const CARD = gql\`fragment Card on Post { author { ...Who } } \${Who.fragment}\`
        export const OTHER = gql\`query Other { hello }\``,
      'lib/who.ts': 'export const fragment = `#graphql\n fragment Who on Author { name }`',
      'lib/key.graphql': 'fragment Key on Post { key }',
    })
    expect([problems, table.operations]).toMatchObject([[], [{ name: 'A', fragments: [0, 1, 2, 3] }]])
  })

  it('have their mistakes placed after an interpolation of several lines', async () => {
    const { problems } = await compile({ 'app/a.vue': component('gql`${fragment(\n  1)} query A { helo }`') })
    expect(problems).toEqual([expect.stringContaining('app/a.vue:7:17  Cannot query field "helo"')])
  })

  it('may repeat a definition, and may not change it', async () => {
    const files = { 'a.gql': 'query A { hello }', 'app/a.ts': 'gql`query A {\n hello\n}`' }
    expect(await compile(files)).toMatchObject({ problems: [], names: ['A'] })
    expect((await compile({ ...files, 'app/b.ts': 'gql`query A { a: hello }`' })).problems)
      .toEqual(['app/b.ts:1:5  Operation "A" is already defined at a.gql:1:1. Rename one of them.'])
  })

  it('lose the directives that Apollo would not send', async () => {
    const { table } = await compile({ 'app/a.ts': 'gql`query A { posts @connection(key: "a") { id @nonreactive } }`' })
    expect(table.operations[0].text).toBe(print(parse('query A { posts { id } }')))
  })

  it('are left out with one warning where they cannot be called by name', async () => {
    const { problems, names, warnings } = await compile({
      'app/a.ts': [
        'gql`{ hello }`',
        'gql`query Fields { posts { id ${fields} } }`',
        'gql`query Text { hello(text: "${text}") }`',
        'gql`query ${name} { hello }`',
        'gql`query Outer { posts { ...Middle } }`',
        'gql`fragment Middle on Post { ...Local }`',
        'gql`fragment Local on Post { isOpen @client }`',
        'gql`fragment Part on Post { ${fields} }`',
        'gql`query Whole { posts { ...Part } }`',
        'gql`query Fine { hello }`',
      ].join(';\n'),
    })
    expect([problems, names, warnings.length]).toEqual([[], ['Fine'], 1])
    expect(warnings[0].split('\n').sort()).toEqual([
      'These tags cannot be called by name:',
      'app/a.ts:1:5  This operation has no name.',
      'app/a.ts:2:31  Only whole fragments can be interpolated, between definitions.',
      'app/a.ts:3:31  Only whole fragments can be interpolated, between definitions.',
      'app/a.ts:4:11  Only whole fragments can be interpolated, between definitions.',
      'app/a.ts:5:27  "Outer" is left out, since its fragment "Middle" is left out.',
      'app/a.ts:6:31  "Middle" is left out, since its fragment "Local" is left out.',
      'app/a.ts:7:37  "Local" is left out, since only Apollo\'s client can answer @client.',
      'app/a.ts:8:29  Only whole fragments can be interpolated, between definitions.',
      'app/a.ts:9:27  "Whole" is left out, since its fragment "Part" is left out.',
    ])
  })
})
