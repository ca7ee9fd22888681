import { describe, expect, it } from 'vitest'
import { compile, compileAgainst } from '../../helpers/project'

const IMPORTS = `
  import { buildSchema, GraphQLEnumType, GraphQLObjectType, GraphQLSchema } from 'graphql'
  import { Size } from '#graphql/operations'
`
const REFUSAL = expect.stringContaining('It builds its types from an enum of `#graphql/operations`')

const withSchema = code => compile({ 'server/graphql/schema.ts': IMPORTS + code })
const withModule = module => compileAgainst('enum Size { SMALL } type Query { size: Size }', {
  'server/graphql/modules/wish.ts': `${IMPORTS} export default ${module}`,
})

describe('an enum of `#graphql/operations`, while the build loads the schema', () => {
  it('may be kept for resolvers', async () => {
    const { problems, sdl } = await withSchema(`
      export const kept = [{ [Size.Small]: 1 }, Object.values(Size).map(size => size.toLowerCase())]
      export const schema = buildSchema('enum Size { SMALL } type Query { size: Size }')`)
    expect([problems, sdl]).toEqual([[], expect.stringContaining('SMALL')])
  })

  it.each([
    ['values', '`enum Wish { NONE ${Object.values(Size).join(" ")} } extend type Query { wish: Wish }`'],
    ['a default', '`extend type Query { wish(size: Size = ${Size.Small}): Int }`'],
    ['a string', '`extend type Query { wish(size: String = "${Size.Small}"): Int }`'],
  ])('is refused as %s in a module\'s SDL', async (_, typeDefs) => {
    expect((await withModule(`{ typeDefs: ${typeDefs} }`)).problems).toEqual([REFUSAL])
  })

  it('is refused in a schema that is written in code', async () => {
    const { problems } = await withSchema(`
      const values = Object.fromEntries(Object.keys(Size).map(key => [key, {}]))
      const fields = { wish: { type: new GraphQLEnumType({ name: 'Wish', values: { NONE: {}, ...values } }) } }
      export const schema = new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', fields }) })`)
    expect(problems).toEqual([REFUSAL])
  })
})
