import { mergeSchemas } from '@graphql-tools/schema'
import { execute, parse } from 'graphql'
import { describe, expect, it, vi } from 'vitest'
import { takeLogs } from '../../../helpers/console'
import { planOf, ROUTES, startGateway, useDelegation } from '../../../helpers/gateway'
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
  return new Set(operations.map(({ text }) => planOf(gateway.app, text)))
}

describe('every plan and every route agrees with graphql-js', { timeout: 120_000 }, () => {
  it('for one local source', async () => {
    expect(await compare(createZoo(), { local: createZoo() }, 2, 50)).toEqual(new Set(['local']))
  })

  it('for one remote source', async () => {
    expect(await compare(createZoo(), { remote: await serveRemote(createZoo()) }, 3, 50)).toContain('remote')
  })

  const mixed = async () => ({
    near: createZoo('near', { query: 'Top', mutation: 'Changes' }),
    far: await serveRemote(createZoo('far', { query: 'query_root', mutation: 'mutation_root' })),
  })
  const merged = () => mergeSchemas({ schemas: [createZoo('near'), createZoo('far')] })

  it('for root fields from several sources, whatever they call their roots', async () => {
    expect([...await compare(merged(), await mixed(), 4, 70)]).toEqual(expect.arrayContaining(['near', 'far', 'near + far']))
  })

  it('inside a plugin', async () => {
    const onExecute = vi.fn()
    await compare(merged(), await mixed(), 5, 40, { config: { plugins: [{ onExecute }] } })
    expect(onExecute).toHaveBeenCalledTimes(40 * 2 * 6)
  })

  it('for a remote that is delegated to', async () => {
    await compare(merged(), await mixed(), 7, 60, { config: { plugins: [useDelegation()] } })
  })

  it.each([['forwarded', []], ['delegated', [useDelegation()]]])('for a remote with a prefix, %s', async (_, plugins) => {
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
