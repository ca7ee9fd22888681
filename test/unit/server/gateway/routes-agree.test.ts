import { mergeSchemas } from '@graphql-tools/schema'
import { execute, parse } from 'graphql'
import { describe, expect, it, vi } from 'vitest'
import { prepareLocal } from '../../../../src/runtime/server/local/runner'
import { choosePlan } from '../../../../src/runtime/server/gateway/plan'
import { takeLogs } from '../../../helpers/console'
import { ROUTES, startGateway } from '../../../helpers/gateway'
import { createRandom } from '../../../helpers/random'
import { serveRemote } from '../../../helpers/servers'
import { createZoo, essence, generateOperation } from '../../../helpers/zoo'

const generate = (schema, seed, count) => {
  const random = createRandom(seed)
  return Array.from({ length: count }, (_, index) => generateOperation(schema, random, `Op${index}`))
}

/** graphql-js on the unplanned schema, with the one error that it words itself masked as any Yoga server masks it. */
async function reference(schema, text, variableValues) {
  const { data, errors } = await execute({ schema, document: parse(text), variableValues })
  return essence({ data, errors: errors?.map(error => ({ ...error.toJSON(), message: error.message.replace(/^Cannot return null.*/, 'Unexpected error.') })) })
}

async function compare(schema, sources, seed, count, settings = {}) {
  const operations = generate(schema, seed, count)
  const gateway = await startGateway({ sources, documents: operations.map(({ text }) => text).join('\n'), ...settings })
  for (const { name, text, values } of operations) {
    for (const variables of values) {
      const expected = await reference(schema, text, variables)
      // Twice round, since a query is compiled once it repeats.
      for (const route of [...ROUTES, ...ROUTES]) {
        expect(essence((await gateway.routes[route](name, variables)).body), `${route}: ${text}\n${JSON.stringify(variables)}`).toEqual(expected)
      }
    }
  }
  expect(takeLogs().split('\n').filter(line => line && !line.includes('Cannot return null'))).toEqual([])
  return new Set(operations.map(({ name }) => choosePlan(gateway.app.operations.byName(name).document, gateway.engine.sources).kind))
}

describe('every plan and every route agrees with graphql-js', { timeout: 120_000 }, () => {
  it('for compiled queries, down to the wording and the locations of errors', async () => {
    const schema = createZoo()
    const compiler = await import('../../../../src/runtime/server/local/compile')
    const counts = { compiled: 0, surprised: 0 }
    const compileVariant = (...args) => {
      const { compiled, size } = compiler.compileVariant(...args)
      return { size, compiled: compiled && ((variables, context, onSurprise) => ++counts.compiled && compiled(variables, context, () => ++counts.surprised && onSurprise())) }
    }

    for (const { text, values } of generate(schema, 1, 500)) {
      const document = parse(text)
      const run = prepareLocal(schema, document, { budget: 20_000, loadCompiler: async () => ({ compileVariant }) })
      for (const variables of [values[0], values[0], values[0], values[1], values[1], values[1]]) {
        const expected = await execute({ schema, document, variableValues: variables })
        const result = await run(variables, {})
        expect(essence(result), `${text}\n${JSON.stringify(variables)}`).toEqual(essence(expected))
        for (const error of result.errors ?? []) {
          const twin = expected.errors.find(({ path }) => String(path) === String(error.path))
          if (twin) expect(error.locations, text).toEqual(twin.locations)
        }
        await new Promise(setImmediate)
      }
    }
    expect(counts.compiled).toBeGreaterThan(800)
    expect(counts.surprised).toBeGreaterThan(0)
    expect(counts.surprised).toBeLessThan(counts.compiled / 10)
  })

  it('for one local source', async () => {
    expect(await compare(createZoo(), { local: createZoo() }, 2, 50)).toEqual(new Set(['single']))
  })

  it('for one remote source', async () => {
    expect(await compare(createZoo(), { remote: await serveRemote(createZoo()) }, 3, 50)).toContain('single')
  })

  const mixed = async () => ({
    near: createZoo('near', { query: 'Top', mutation: 'Changes' }),
    far: await serveRemote(createZoo('far', { query: 'query_root', mutation: 'mutation_root' })),
  })
  const merged = () => mergeSchemas({ schemas: [createZoo('near'), createZoo('far')] })

  it('for root fields from several sources, whatever they call their roots', async () => {
    expect([...await compare(merged(), await mixed(), 4, 70)]).toEqual(expect.arrayContaining(['single', 'split']))
  })

  it('for the stitched executor, which any plugin turns on', async () => {
    const onExecute = vi.fn()
    await compare(merged(), await mixed(), 5, 40, { config: { plugins: [{ onExecute }] } })
    expect(onExecute).toHaveBeenCalledTimes(40 * 2 * 6)
  })

  it.each([['forwarded', []], ['stitched', [{}]]])('for a remote with a prefix, %s', async (_, plugins) => {
    const remote = await serveRemote(createZoo('', { query: 'Root' }))
    const gateway = await startGateway({ sources: { remote: { ...remote, prefix: 'X' } }, config: { plugins } })
    // The tag gives the same names, but for the capital after it.
    const shown = createZoo('x')
    const capitalize = text => text.replace(/\bx(animal|animals|grid|strict|echo|feed|count)\b/g, (_, name) => `x${name[0].toUpperCase()}${name.slice(1)}`)
    for (const { text, values } of generate(shown, 6, 80)) {
      const expected = JSON.parse(capitalize(JSON.stringify(await reference(shown, text, values[0]))))
      expect(essence((await gateway.ask(capitalize(text), values[0])).body), text).toEqual(expected)
    }
  })
})
