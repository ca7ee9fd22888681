import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { ROOT, writeFiles } from '../../helpers/files'
import { compile } from '../../helpers/project'

const at = (files, base = 'server/graphql/modules/') => Object.fromEntries(Object.entries(files).map(([path, text]) => [base + path, text]))
const SHOP = { schemas: { shop: { type: 'remote', sdl: 'shop.graphql' } } }
const withShop = (files, options, host, more) => compile({ 'shop.graphql': 'type Product { id: ID! } type Query { products: [Product] }', ...at(files), ...more }, { ...SHOP, ...options }, host)
const index = module => `export default ${JSON.stringify(module)}`

describe('module folders', () => {
  it('are found in every layout and across layers, where the app wins', async () => {
    const { problems, modules, sdl, files, warnings } = await withShop({
      'a/types.graphql': '\uFEFFextend type Product { a: Int b: Int c: Int d: Int }\r\n',
      'a/more/empty.graphql': '# Nothing yet.',
      'a/resolvers/Product.ts': 'export default { a: () => 1 }',
      'a/resolvers/Product.b.ts': 'export default () => 1; export const middleware = [(_, next) => next()]',
      'a/resolvers/Product/c.ts': 'export default { selectionSet: "{ id }", resolve: () => 1 }',
      'a/resolvers/Product/d/index.ts': 'export default () => 1',
      'a/resolvers/_helper.ts': 'export const x = 1',
      'a/resolvers/Product.b.test.ts': 'throw 1',
      'single.ts': index({ typeDefs: 'type Query { single: Int }' }),
      'plain.graphql': 'type Mutation { plain: Int }',
    }, {}, { layers: ['base'] }, at({ 'single.ts': 'throw 1', 'layered/a.graphql': 'extend type Query { layered: Int }' }, 'base/server/graphql/modules/'))
    expect([problems, warnings, modules]).toEqual([[], [], ['a', 'plain', 'single', 'layered']])
    expect(sdl).toMatch(/type Query \{\s+products: \[Product\]\s+single: Int\s+layered: Int/)
    expect([...files['modules.js'].matchAll(/"type":"(\w+)"(?:,"field":"(\w+)")?/g)].map(([, type, field = '*']) => `${type}.${field}`).sort()).toEqual(['Product.*', 'Product.b', 'Product.c', 'Product.d'])
  })

  it.each([['alone', {}, {}], ['beside a remote', SHOP.schemas, {}], ['under a module', {}, at({ 'a.graphql': 'type Query { a: Int }' })]])('tie the counts and aggregates of Drizzle to their table, %s', async (_, schemas, more) => {
    const { problems, table } = await compile({
      ...more,
      'shop.graphql': 'type Query { price: Int }',
      'orders.ts': `
        import { integer, pgTable } from 'drizzle-orm/pg-core'
        import { createDrizzleSchema } from '${ROOT}/src/runtime/drizzle'
        export const schema = createDrizzleSchema({ tables: { orders: pgTable('orders', { amount: integer() }) }, db: () => ({}), permissions: { admin: true } })`,
      'a.gql': 'query Count { ordersCount } query Sum { ordersAggregate { sum { amount } } }',
    }, { schemas: { ...schemas, orders: { type: 'local', path: 'orders.ts' } } })
    expect([problems, table.operations.map(({ types }) => types)]).toEqual([[], [['Orders'], ['Orders', 'OrdersAggregate', 'OrdersTotals']]])
  })

  it('report a broken schema file once, and a scalar that a source already has', async () => {
    const withSchema = (text, sdl) => compile({ 'server/graphql/schema.ts': text, ...at({ 'a.graphql': sdl }) }, {}, { dev: true })
    const { root, compiler, problems } = await withSchema(`import { buildSchema } from 'graphql'; export const schema = buildSchema('scalar Day type Query { day: Day }')`, 'scalar Day')
    expect(problems).toEqual([expect.stringContaining('Remove this definition: a source supplies the scalar.')])
    const broken = await compiler.compile([join(writeFiles(root, { 'server/graphql/schema.ts': 'export const schema = {{' }), 'server/graphql/schema.ts')])
    expect(broken.problems).toEqual([expect.stringContaining('server/graphql/schema.ts:1:24')])
  })

  it('take a type\'s resolvers from its folder\'s index', async () => {
    expect((await withShop({ 'a/resolvers/Product/index.ts': 'export default { nope: () => 1 }' })).problems).toEqual([expect.stringContaining('"Product.nope" has a resolver')])
  })

  it('need no other source', async () => {
    expect(await compile({ ...at({ 'a.graphql': 'type Query { a: Int }' }), 'a.gql': 'query A { a }' })).toMatchObject({ problems: [], warnings: [], names: ['A'] })
  })

  it('are selected by `modules.only`, with their dependencies, and others are not even loaded', async () => {
    const { problems, modules, files } = await withShop({
      'a.ts': index({ dependencies: ['b'] }),
      'b.ts': index({}),
      'c/index.ts': 'throw new Error("not for this deployment")',
      'c/own.gql': 'query OfC { onlyInC }',
    }, { modules: { only: ['a'] } })
    expect([problems, modules, files['modules.js'].includes('modules/c')]).toEqual([[], ['b', 'a'], false])
  })

  it.each([
    [{ 'a/resolvers/Product.nope.ts': 'export default () => 1' }, 'a/resolvers/Product.nope.ts  "Product.nope" has a resolver, but no such field is in the schema.'],
    [{ 'a/resolvers/Nope.ts': 'export default { a: () => 1 }' }, 'the schema has no type "Nope"'],
    [{ 'a/resolvers/Product.id.ts': 'export const id = 1' }, 'It must default-export a resolver.'],
    [{ 'a/resolvers/Product.id.ts': 'export default () => 1', 'b/resolvers/Product.ts': 'export default { id: () => 1 }' }, 'also has a resolver in server/graphql/modules/a/'],
    [{ 'a.ts': 'export default { middleware: { "Product.pice": () => 1 } }' }, 'The middleware for "Product.pice" matches no field'],
    [{ 'a.ts': index({ resolver: {} }) }, 'Unknown key "resolver"'],
    [{ 'a/a.graphql': 'extend type Product {\n  a: Nope\n}' }, 'server/graphql/modules/a/a.graphql:2:6  Unknown type "Nope".'],
    [{ 'a/a.graphql': 'type Product { a: Int }' }, 'already exists in the schema. Use `extend type`.'],
    [{ 'a/a.graphql': 'extend type Product {' }, 'a.graphql:1:22  Syntax Error'],
    [{ 'a/a.graphql': 'interface I { a: Int } type T implements I { b: Int }' }, 'Interface field I.a expected'],
    [{ 'a.ts': index({ dependencies: ['b'] }), 'b.ts': index({ dependencies: ['c'] }) }, /a → b → c, and there is no module "c".*`extend type`/],
    [{ 'a.ts': index({ dependencies: ['b'] }), 'b.ts': index({ dependencies: ['a'] }) }, /in a circle: a → b → a.*`extend type`/],
    [{ 'shop.ts': index({}) }, 'Module "shop" has the name of a source'],
    [{ '../config.ts': 'export default { roles: { guest: { deny: ["Product.pice"] } } }' }, '`roles.guest.deny` has "Product.pice", which matches no field'],
    [{ '../config.ts': 'import { make } from "./make"\nexport default make()', '../make.ts': 'export const make = () => ({ stitch: { elsewhere: {} } })' }, '`stitch.elsewhere` in the server config is not a source'],
    [{ '../config.ts': 'export default { stitch: { shpo: {} } }' }, '`stitch.shpo` in the server config is not a source'],
  ])('fail the build for %j', async (files, message) => {
    expect((await withShop(files)).problems).toEqual([expect.stringMatching(typeof message === 'string' ? new RegExp(RegExp.escape(message)) : message)])
  })

  it('let merged types differ, and no others', async () => {
    const options = { schemas: { ...SHOP.schemas, stock: { type: 'remote', sdl: 'stock.graphql' } } }
    const compileWith = stitch => withShop({ '../config.ts': `export default { stitch: ${stitch} }` }, options, {}, { 'stock.graphql': 'type Product { id: ID! stock: Int } type Query { stockOf(id: ID!): Product }' })
    expect((await compileWith('{ stock: {} }')).problems).toEqual([expect.stringContaining('both define the type "Product"')])
    expect((await compileWith('{ stock: { merge: { Product: { selectionSet: "{ id }", fieldName: "stockOf", args: ({ id }) => ({ id }) } } } }')).sdl).toMatch(/type Product \{\s+id: ID!\s+stock: Int/)
  })
})
