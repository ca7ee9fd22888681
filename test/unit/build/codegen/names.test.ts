import { plugin as schemaPlugin } from '@graphql-codegen/typescript'
import { plugin as operationsPlugin } from '@graphql-codegen/typescript-operations'
import { build, transform } from 'esbuild'
import { buildSchema, parse } from 'graphql'
import { describe, expect, it } from 'vitest'
import { temporary } from '../../../helpers/files'
import { createProgram, createSpeller } from '../../../helpers/generated-types'
import { compileAgainst } from '../../../helpers/project'

const SDL = `
  enum StockStatus { IN_STOCK OUT_OF_STOCK onBackorder SIZE_2XL _1 }
  enum order_by { asc desc_nulls_last }
  enum SEOType { HTML_PAGE }
  input unusedInput { status: StockStatus, inner: [Inner!] }
  input Inner { id: ID! }
  type Cart { status: StockStatus }
  type Query { cart: Cart }
  type Mutation { empty: Int }`

const DOCUMENTS = `
  query getCart { cart { ...cartFields } } fragment cartFields on Cart { status }
  query get_SEOData { __typename } mutation emptyCart2x { empty } query aB { __typename }`

async function generate(sdl, documents = '', options = {}) {
  const { files, problems } = await compileAgainst(sdl, documents ? { 'a.gql': documents } : {}, options)
  expect(problems).toEqual([])
  const types = { 'operations.d.ts': files['operations.d.ts'], 'inputs.d.ts': files['inputs.d.ts'] }
  return { code: files['operations.js'], types }
}

const load = async code => ({ ...await import(`data:text/javascript,${encodeURIComponent(code)}`) })
const errorsOf = (types, use) => createProgram({ ...types, 'use.ts': use }).errors()

describe('as with GraphQL Codegen\'s defaults', () => {
  const schema = buildSchema(SDL)

  it('each enum has its name, its keys and its values', async () => {
    const { content } = schemaPlugin(schema, [], { onlyEnums: true })
    const theirs = await load((await transform(content, { loader: 'ts' })).code)
    const ours = await load((await generate(SDL)).code)
    expect(Object.keys(theirs)).toEqual(['Order_By', 'SeoType', 'StockStatus'])
    expect(ours).toEqual({ ...theirs, order_by: theirs.Order_By, SEOType: theirs.SeoType })
  })

  it('each operation and fragment has its name and its type', async () => {
    const { content } = await operationsPlugin(schema, [{ document: parse(DOCUMENTS) }], {})
    const program = createProgram({ 'theirs.d.ts': content, ...(await generate(SDL, DOCUMENTS)).types })
    const [theirs, ours] = [program.exportsOf('theirs.d.ts'), program.exportsOf('operations.d.ts')]
    for (const helper of ['Exact', 'Incremental']) theirs.delete(helper)
    const spell = createSpeller(program.checker)
    expect([...theirs.keys()]).toContain('Get_SeoDataQueryVariables')
    expect([...ours.keys()]).toEqual(expect.arrayContaining([...theirs.keys()]))
    for (const [name, type] of theirs) expect(spell(ours.get(name)), name).toBe(spell(type))
  })

  it('members, strings and unused inputs compile', async () => {
    expect(errorsOf((await generate(SDL, DOCUMENTS)).types, `
      import type { GetCartQuery, getCartQuery, UnusedInput, unusedInput } from './operations'
      import { Order_By, StockStatus } from './operations'
      const cart: GetCartQuery & getCartQuery = { cart: { status: StockStatus.InStock } }
      const input: UnusedInput & unusedInput = { status: 'IN_STOCK', inner: [{ id: 1 }] }
      const member: StockStatus.InStock = 'IN_STOCK'
      const order: Order_By = Order_By.DescNullsLast
      // @ts-expect-error
      const wrong: StockStatus = Order_By.Asc
    `)).toEqual([])
  })
})

it('puts only the imported enum in a bundle', async () => {
  const many = Array.from({ length: 200 }, (_, index) => `enum Unused${index} { UNUSED_${index} }`).join(' ')
  const root = temporary({
    'operations.js': (await generate(SDL + many)).code,
    'main.js': `import { StockStatus } from './operations.js'\nconsole.log(StockStatus.InStock)`,
  })
  const { outputFiles: [bundle] } = await build({ entryPoints: [`${root}/main.js`], bundle: true, write: false })
  expect(bundle.text).toContain('IN_STOCK')
  expect(bundle.text).not.toMatch(/UNUSED|asc/)
})

it('keeps the spelling of values that would share a key', async () => {
  const { code, types } = await generate('enum Unit { mW MW m_w km _ } type Query { unit: Unit }')
  expect((await load(code)).Unit).toEqual({ mW: 'mW', m_w: 'm_w', Mw: 'MW', Km: 'km', _: '_' })
  expect(errorsOf(types, '')).toEqual([])
})

it('gives no alias a name that is taken, or that two types would want', async () => {
  const { types } = await generate(
    'input CartQuery { a: Int } type Query { a: Int, b: String }',
    'query me { a } query Me { b } query cart { a } query getURL { a } query getUrl { b }',
  )
  const { exportsOf, hover, errors } = createProgram(types)
  const exported = exportsOf('operations.d.ts')
  expect(errors()).toEqual([])
  expect([hover(exported.get('MeQuery')), exported.has('GetUrlQuery')]).toEqual(['{ b: string | null; }', false])
  expect(hover(exported.get('CartQuery'))).toContain('a?:')
})

it('lets no unused input or enum hide a type that the others need', async () => {
  const { code, types } = await generate(`
    scalar Day
    input Date { year: Int } input Period { from: Date } enum Array { A } enum default { B } enum record { C }
    type Query { days(day: Day): [Int!]! }
  `, 'query Days($day: Day) { days(day: $day) }', { codegen: { scalars: { Day: 'Date' } } })
  expect(Object.keys(await load(code))).toEqual(['Record', 'record'])
  expect(errorsOf(types, `
    import type { DaysQuery, DaysQueryVariables } from './operations'
    const result: DaysQuery = { days: [1] }
    const day: Date | null | undefined = ({} as DaysQueryVariables).day
  `)).toEqual([])
})

describe('unmapped scalars', () => {
  const sdl = 'scalar Day scalar URL scalar Raw scalar Idle type Query { day: [Day!], url: URL, raw: Raw, idle: Idle }'
  const files = { 'a.gql': 'query A { url raw ...F } query B { url } fragment F on Query { day }' }

  it('get one warning, which lists those that are selected', async () => {
    const { warnings } = await compileAgainst(sdl, files, { codegen: { scalars: { Raw: 'unknown' } } })
    expect(warnings).toEqual([expect.stringMatching(/`unknown`: Day, URL\. .*`graphql\.codegen\.scalars`/)])
  })

  it('get none while no operation selects them', async () => {
    expect((await compileAgainst(sdl, { 'a.gql': 'query A { __typename }' })).warnings).toEqual([])
  })
})
