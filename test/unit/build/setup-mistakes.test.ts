import { describe, expect, it } from 'vitest'
import { findLeftOut } from '../../../src/build/documents/left-out'
import { temporary } from '../../helpers/files'
import { compile, compileAgainst, projectAt } from '../../helpers/project'

const REMOTE = 'type Query { price: Int }'
const LOCAL = `import { buildSchema } from 'graphql'\nexport const schema = buildSchema('type Query { hello: String }')`

describe('only a remote is added to `schemas`, beside `server/graphql/schema.ts`', () => {
  const cure = /^server\/graphql\/schema\.ts {2}This schema is not served.*`local: \{ type: 'local', path: 'server/

  it('comes before the errors that it causes', async () => {
    const files = { 'server/graphql/schema.ts': LOCAL, 'a.gql': 'query A { hello }' }
    const { problems } = await compileAgainst(REMOTE, files)
    expect(problems).toEqual([expect.stringMatching(cure), expect.stringContaining('Cannot query field "hello"')])
  })

  it('is a warning where nothing fails', async () => {
    const { problems, warnings } = await compileAgainst(REMOTE, { 'server/graphql/schema.ts': LOCAL })
    expect([problems, warnings]).toEqual([[], [expect.stringMatching(cure)]])
  })

  it('is nothing where another source imports the file', async () => {
    const files = { 'server/graphql/schema.ts': LOCAL, 'server/own.ts': `export { schema } from './graphql/schema'` }
    const { problems, warnings } = await compile(files, { schemas: { own: { type: 'local', path: 'server/own.ts' } } })
    expect([problems, warnings]).toEqual([[], []])
  })
})

it('finds an operation that `documents` does not match, however its file was saved', async () => {
  const text = name => `\uFEFF# query Commented {\r\nquery ${name} {\r\n  price\r\n}\r\n`
  const root = temporary({ 'a.graphql': text('Narrow'), 'b.graphql': Buffer.from(text('Wide'), 'utf16le') })
  const leftOut = await findLeftOut(projectAt(root), { operations: [], operationsInCode: [] })
  expect(leftOut.map(({ name }) => name)).toEqual(['Narrow', 'Wide'])
})

it('asks a build for `trustedOnly`, and not a test, to which `$production` does not apply', async () => {
  const options = { schemas: { api: { type: 'remote', sdl: 'api.graphql', headers: { 'x-key': 'secret' } } } }
  const warningsOf = async host => (await compileAgainst(REMOTE, {}, options, host)).warnings
  expect(await warningsOf({})).toEqual([expect.stringContaining('trustedOnly')])
  expect(await warningsOf({ test: true })).toEqual([])
})
