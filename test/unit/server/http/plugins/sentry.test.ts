import { useSentry } from '@envelop/sentry'
import * as Sentry from '@sentry/node'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { takeLogs } from '../../../../helpers/console'
import { ROUTES } from '../../../../helpers/gateway'
import { APPS_AND_ROUTES, outcomeOf, startBoth } from '../../../../helpers/plugins'

const documents = `
  query Broken { broken product { name } }
  query Closed { closed }
  query Stock { product { stock } }
  query Product { product { name } }
  query Page { hello product { name } }`
const plugins = () => [useSentry()]
const events = []

beforeAll(() => {
  Sentry.init({
    dsn: 'http://key@127.0.0.1/1',
    defaultIntegrations: false,
    skipOpenTelemetrySetup: true,
    registerEsmLoaderHooks: false,
    sendClientReports: false,
    transport: () => ({ send: async () => ({}), flush: async () => true }),
    beforeSend(event) {
      events.push(event)
      return null
    },
  })
})
afterAll(() => Sentry.close())

/** What Sentry was told since the last call. */
async function takeReports() {
  await Sentry.flush()
  return events.splice(0).map(({ exception, tags }) => `${tags.operationName}: ${exception.values.at(-1).value}`)
}

const observe = name => async ({ run }) => ({ ...outcomeOf(await run(name)), reports: await takeReports() })

describe.each(APPS_AND_ROUTES)('useSentry with %s, at the %s route', (app, route) => {
  it('gets the cause of an unexpected error, and the caller does not', async () => {
    const { expectBoth } = await startBoth({ app, route, documents, plugins })
    await expectBoth(observe('Broken'), {
      data: { broken: null, product: { name: 'Lamp' } },
      errors: [{ message: 'Unexpected error.', path: ['broken'] }],
      reports: ['Broken: SECRET'],
    })
    expect(takeLogs()).toContain('SECRET')
  })

  it('gets no error that a resolver meant for the caller', async () => {
    const { expectBoth } = await startBoth({ app, route, documents, plugins })
    await expectBoth(observe('Closed'), {
      data: { closed: null },
      errors: [{ message: 'Closed today', path: ['closed'] }],
      reports: [],
    })
    await expectBoth(observe('Stock'), {
      data: { product: { stock: null } },
      errors: [{ message: 'Not counted', path: ['product', 'stock'] }],
      reports: [],
    })
  })
})

describe.each(ROUTES)('useSentry at the %s route', (route) => {
  it.each(['Product', 'Page'])('gets what a remote\'s `onRequest` throws in %s', async (name) => {
    function fail() {
      throw new Error('SECRET')
    }
    // Yoga alone has no middleware, so there the resolver throws.
    const shop = () => ({ resolvers: { Query: { product: fail } } })
    const middleware = { onRequest: fail }
    const { gateway, expectBoth } = await startBoth({ app: 'a remote', route, documents, plugins, shop, middleware })
    await expectBoth(async ({ run }) => {
      const { body, text } = await run(name)
      const messages = body.errors.map(error => error.message)
      return { messages, isLeaked: text.includes('SECRET'), reports: await takeReports() }
    }, { messages: ['Unexpected error.'], isLeaked: false, reports: [`${name}: SECRET`] })
    expect(gateway.remote.requests).toEqual([])
    expect(takeLogs()).toContain('SECRET')
  })
})
