import { join } from 'node:path'
import { expect, it } from 'vitest'
import { writeFiles } from '../../helpers/files'
import { compileAgainst } from '../../helpers/project'

const SDL = `
  directive @constraint(minLength: Int, pattern: String, format: String, min: Float, maxItems: Int) on INPUT_FIELD_DEFINITION | ARGUMENT_DEFINITION
  scalar Day
  scalar Odd
  enum Size { S M }
  input Pick @oneOf { id: ID, name: String }
  input Unused { a: Int }
  input Person {
    name: String! @constraint(minLength: 2, pattern: "^[^\\"/]+$")
    email: String @constraint(format: "email")
    age: Int! = 18 @constraint(min: 0)
    tags: [String!] @constraint(minLength: 1, maxItems: 2)
    size: Size, born: Day, odd: Odd, parent: Person
    code: String @constraint(format: "isbn")
  }
  type Query { a(person: Person, pick: Pick, text: String @constraint(minLength: 3), unused: Unused): Day }`

async function load(options = {}) {
  const result = await compileAgainst(SDL, { 'a.gql': 'query Find($person: Person!, $pick: Pick, $text: String) { a(person: $person, pick: $pick, text: $text) }' }, { codegen: { scalars: { Day: 'string' }, ...options } })
  return { ...result, zod: result.files['zod.js'] && await import(join(writeFiles(result.root, result.files), 'zod.js')) }
}

it('has a schema for each operation and each input in use', async () => {
  const { zod, warnings } = await load()
  expect(Object.keys(zod).sort()).toEqual(['FindVariablesSchema', 'PersonSchema', 'PickSchema'])
  expect(warnings).toEqual([expect.stringContaining('@constraint(format: "isbn") of Person.code')])
})

it('checks types, constraints and scalars', async () => {
  const { zod } = await load()
  const passes = person => zod.PersonSchema().safeParse({ name: 'Al', ...person }).success
  expect([{}, { email: null }, { tags: ['a', 'b'] }, { born: '2020' }, { odd: { any: 1 } }, { parent: { name: 'Bo', size: 'S' } }].filter(person => !passes(person))).toEqual([])
  expect([{ name: 'A' }, { name: 'a"b' }, { email: 'no' }, { age: -1 }, { age: 1.5 }, { age: null }, { tags: [''] }, { tags: ['a', 'b', 'c'] }, { size: 'L' }, { born: 1 }, { parent: {} }].filter(passes)).toEqual([])
})

it('binds a variable by its argument\'s constraints, and by @oneOf', async () => {
  const { zod } = await load()
  const passes = variables => zod.FindVariablesSchema().safeParse({ person: { name: 'Al' }, ...variables }).success
  expect([{ text: 'abc' }, { text: 'ab' }, { pick: { id: 1 } }, { pick: { id: 1, name: 'a' } }, { pick: {} }, { person: undefined }].map(passes)).toEqual([true, false, true, false, false, false])
})

it('is left out with `zod: false`', async () => {
  expect((await load({ zod: false })).zod).toBeUndefined()
})

it('says why a scalar cannot be a Date in results', async () => {
  expect((await load({ scalars: { Day: 'Date' } })).problems).toEqual([expect.stringMatching(/^graphql.codegen.scalars.Day .*JSON, which has no Date/)])
})
