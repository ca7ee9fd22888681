import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { built, copyFixture, startDev } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { filesIn, read, remove, writeFiles } from '../helpers/files'
import { listen, sendJSON, yogaFor } from '../helpers/servers'
import { describeWith } from '../helpers/tools'
import { createSchema } from 'graphql-yoga'

const schema = (fields = '', greeting = 'Hello') => `
  import { createSchema, Repeater } from 'graphql-yoga'
  export const schema = createSchema({
    typeDefs: \`type User { name: String, city: String, nick: String @deprecated(reason: "Use name.") }
      type Query { hello(token: String): String, me: User, user(id: Int!): User, broken: Int!, ${fields} }
      type Subscription { tick(id: Int): String }\`,
    resolvers: {
      Query: { hello: () => '${greeting}', me: () => ({ name: 'Ada', city: 'London' }) },
      Subscription: { tick: { subscribe: () => new Repeater(async (push, stop) => { push({ tick: '<b>tock</b>' }); await stop }) } },
    },
  })`

describeWith('chromium')('in development', () => {
  const browse = useBrowser()
  let root, app, shop
  let introspections = 0

  beforeAll(async () => {
    const yoga = yogaFor(createSchema({ typeDefs: 'type Query { price: Int, priceOf(name: String!): Int }', resolvers: { Query: { price: () => 5 } } }), {
      plugins: [{ onParams: ({ params }) => void (introspections += params.query.includes('__schema')) }],
    })
    shop = await listen((request, response) => request.headers['x-key'] === 'SHOP_SECRET' ? yoga(request, response) : sendJSON(response, 401, {}))
    root = copyFixture('small', 'dev', {
      'nuxt.config.ts': read(import.meta.dirname, '../fixtures/small/nuxt.config.ts').replace('compatibilityDate', `
        graphql: { schemas: {
          local: { type: 'local', path: 'server/graphql/schema.ts' },
          shop: { type: 'remote', url: '${shop.url}/?key=SHOP_SECRET', headers: { 'x-key': 'SHOP_SECRET' }, middleware: 'server/graphql/shop.ts' },
        } },
        hooks: { async ready(nuxt) { const tabs = []; await nuxt.callHook('devtools:customTabs', tabs); console.log('Tabs:', JSON.stringify(tabs)) } },
        compatibilityDate`),
      'server/graphql/schema.ts': schema(),
      'server/graphql/shop.ts': 'export default {}',
      'server/graphql/config.ts': 'export default defineGraphQLServer({ responseCache: { session: () => null, operations: { Price: 60_000 } } })',
      'server/api/me.ts': `export default defineEventHandler(async event => (await useServerGraphQLQuery(event, 'Me')).data)`,
      'app/operations.gql': 'query Hello($token: String) { hello(token: $token) }\nquery Me { me { ...Who } }\nquery Price { price }\nsubscription Tick($id: Int) { tick(id: $id) }',
      'app/wrong.gql': 'query User($id: Int!) { user(id: $id) { name } } query Broken { broken }',
      'app/other.graphql': 'query Elsewhere { hello }',
      'server/secret.gql': 'query Secret { hello } query AlsoBroken { broken }',
      'server/api/wrong.ts': `export default defineEventHandler(event => useServerGraphQLQuery(event, 'Secrt'))`,
      'server/api/broken.ts': `export default defineEventHandler(async (event) => {
        const { data } = await useServerGraphQLQuery(event, 'Broken')
        return { data, read: (await useServerGraphQLQuery(event, 'AlsoBroken')).error.message }
      })`,
      'app/who.gql': 'fragment Who on User { name }',
      'app/app.vue': `<template><p id="me">{{ JSON.stringify(me) }}</p><p id="hello">{{ hello?.hello }}</p></template>
        <script setup>
        const { data: me } = await useGraphQLQuery('Me')
        const { data: hello } = await useGraphQLQuery('Hello', { token: 'USER_SECRET' })
        if (import.meta.client) Object.assign(window, { useGraphQLSubscription, useGraphQLQuery, api: useGraphQL() })
        const { wrong } = useRoute().query
        if (wrong) await useGraphQLQuery(wrong)
        </script>`,
    })
    app = await startDev(root)
  })
  afterAll(() => Promise.all([app?.stop(), shop?.close()]))

  const get = async path => (await fetch(app.url + path)).text()
  const op = name => expect.poll(() => get(`/api/graphql/op/${name}`))
  const types = () => expect.poll(() => read(root, '.nuxt/graphql/operations.d.ts'))
  async function open(options) {
    const page = await browse(app.url, options)
    await page.evaluate(() => window.isSameDocument = true)
    return page
  }

  it('prints one line at start-up', () => {
    const summary = `2 sources (local, shop), 8 operations, GraphiQL at ${app.url}/api/graphql`
    expect(app.output.split('\n').filter(line => line.includes('[graphql]')))
      .toEqual([expect.stringContaining(summary)])
  })

  describe('a mistake', () => {
    async function openAndListen(path = '') {
      const logs = []
      const before = page => page.on('console', message => logs.push(...message.text().match(/\[graphql\].*/) ?? []))
      const page = await browse(app.url + path, { before, allow: /\[graphql\]|Failed to load resource/ })
      const from = app.output.length
      return { page, logs, terminal: () => app.output.slice(from) }
    }

    it('in the browser has its cause and cure in the console and the terminal, once', async () => {
      const { page, logs, terminal } = await openAndListen()
      await page.evaluate(async () => {
        const document = { definitions: [{ kind: 'OperationDefinition', name: { value: 'Me' } }] }
        const calls = [['Helo'], ['Helo'], ['User'], ['Hello', { tokn: '' }], ['Elsewhere'], ['Secret'], [document]]
        for (const call of calls) await useGraphQLQuery(...call)
        await api.mutate('Me')
        useGraphQLSubscription('Tick', { id: 'one' })
      })
      const expected = [
        'There is no operation "Helo". Did you mean "Hello"?',
        '"User" (app/wrong.gql) was refused. Variable "$id" of required type "Int!" was not provided. Pass it',
        '"Hello" has no variable "tokn", so it is ignored. Did you mean "token"?',
        '"Elsewhere" is in app/other.graphql, which',
        '"Secret" is private, since server/secret.gql is under',
        'a document in place of an operation\'s name',
        '"Me" is a query, not a mutation',
        '"Tick" (app/operations.gql) was refused. Variable "$id" got invalid value "one"',
      ]
      await expect.poll(() => logs).toEqual(expected.map(text => expect.stringContaining(text)))
      await expect.poll(() => expected.map(text => terminal().split(text).length - 1)).toEqual(expected.map(() => 1))
    })

    it.each([
      ['Pric', 'Did you mean "Price"?'],
      ['User', 'Variable "$id" of required type'],
      ['Elsewhere', 'is in app/other.graphql'],
      ['Secret', 'is private'],
      ['Tick', 'is a subscription, not a query'],
      ['query Me { me { name } }', 'and pass \'Me\''],
      ['Broken', 'no code has read its'],
    ])('in SSR, as with %s, is in both too', async (name, text) => {
      const from = app.output.length
      const { logs } = await openAndListen(`/?wrong=${encodeURIComponent(name)}`)
      await expect.poll(() => logs).toEqual([expect.stringContaining(text)])
      await expect.poll(() => app.output.slice(from)).toContain(text)
    })

    it('in a server util is in the terminal', async () => {
      await get('/api/wrong')
      await expect.poll(() => app.output).toContain('There is no operation "Secrt". Did you mean "Secret"')
    })

    it('in the cache\'s functions or in `invalidates` is told too', async () => {
      const { page, logs } = await openAndListen()
      await page.evaluate(async () => {
        api.cache.read('User', { ID: 1 })
        await api.cache.invalidate('Tick')
        useGraphQLSubscription('Tick', {}, { immediate: false, invalidates: ['Pryce'] })
        await api.mutate('Me', {}, { invalidates: ['Hallo'], optimistic: cache => cache.write('Usr', {}, {}) })
      })
      await expect.poll(() => logs).toEqual([
        '"User" has no variable "ID", so the cache has no result for it.',
        '"Tick" is a subscription, not a query. Only queries are cached',
        'There is no operation "Pryce"',
        'There is no operation "Hallo"',
        'There is no operation "Usr"',
        '"Me" is a query, not a mutation',
      ].map(text => expect.stringContaining(text)))
    })

    it('that is a server util\'s unread error is in the terminal', async () => {
      const from = app.output.length
      await get('/api/broken')
      await get('/api/broken')
      await expect.poll(() => app.output.slice(from).match(/"\w+"(?= failed, and no code)/g))
        .toEqual(['"Broken"', '"Broken"'])
    })

    it('is not seen in a call that `clear` has ended', async () => {
      const { page, logs } = await openAndListen()
      await page.evaluate(async () => {
        const orphan = api.query('Price')
        api.cache.clear()
        await orphan
        await api.query('Broken')
      })
      await expect.poll(() => logs).toEqual([expect.stringContaining('"Broken" failed')])
    })

    it('that is an error which nobody reads is logged once, and one that is read is not', async () => {
      const { page, logs, terminal } = await openAndListen()
      await page.route('**/op/{Me,Price,User}?*', route => route.abort())
      await page.evaluate(async () => {
        window.read = [(await api.query('Me')).error, (await useGraphQLQuery('Price')).error.value]
        await api.query('User', { id: 1 }, { throws: true }).catch(() => {})
        const { refresh } = await useGraphQLQuery('Broken')
        await refresh()
        await api.prefetch('User', { id: 2 })
      })
      await expect.poll(() => logs).toEqual([
        '[graphql] "Broken" failed, and no code has read its `error`: Unexpected error. (INTERNAL_SERVER_ERROR)',
        '[graphql] "User" failed, and no code has read its `error`: Failed to fetch',
      ])
      await expect.poll(() => terminal().match(/"\w+" failed, and no code/g)).toHaveLength(2)
    })
  })

  it('refetches only the queries that a saved fragment changes, in the same page', async () => {
    const page = await open()
    writeFiles(root, { 'app/who.gql': 'fragment Who on User { name city }' })
    await expect.poll(() => page.textContent('#me')).toBe('{"me":{"name":"Ada","city":"London"}}')
    expect([page.calls, await page.evaluate(() => window.isSameDocument)]).toEqual([['Me'], true])
    expect([await get('/'), await get('/api/me')]).toEqual([expect.stringContaining('London'), expect.stringContaining('London')])
    await types().toContain('city: string | null')
  })

  it('follows operations as they are added and deleted, and warns once of a deprecated field', async () => {
    writeFiles(root, { 'app/new/extra.gql': 'query Extra { me { nick } }' })
    await op('Extra').toBe('{"data":{"me":{"nick":null}}}')
    await types().toContain('ExtraQuery')
    writeFiles(root, { 'app/new/extra.gql': '\nquery Other { me { nick } }' })
    await op('Other').toContain('"data"')
    remove(join(root, 'app/new'))
    await op('Other').toContain('OPERATION_NOT_FOUND')
    await types().not.toContain('OtherQuery')
    await expect.poll(() => app.output.match(/User\.nick is deprecated/g)).toHaveLength(1)
  })

  it('ends the streams of a server that a rebuild has replaced, and does not leave them to be cut', async () => {
    const response = await fetch(`${app.url}/api/graphql/op/Tick`)
    writeFiles(root, { 'server/graphql/shop.ts': 'export default { onRequest() {} }' })
    expect(await response.text()).toContain('tock')
    await op('Hello').toBe('{"data":{"hello":"Hello"}}')
  })

  it('shows a broken document in the terminal and the overlay, with a frame, until it is mended', async () => {
    const page = await open()
    writeFiles(root, { 'app/who.gql': 'fragment Who on User {\n  nme\n}' })
    const frame = '2 |   nme\n  |   ^'
    await expect.poll(() => page.locator('vite-error-overlay .window').textContent()).toMatch(/app\/who\.gql:2:3 {2}Cannot query field "nme"/)
    expect(await page.locator('vite-error-overlay .frame').textContent()).toContain(frame)
    await expect.poll(() => app.output).toContain(frame)
    await op('Hello').toBe('{"data":{"hello":"Hello"}}')

    writeFiles(root, { 'app/who.gql': 'fragment Who on User { city }' })
    await expect.poll(() => page.textContent('#me')).toBe('{"me":{"city":"London"}}')
    expect([await page.locator('vite-error-overlay').count(), await page.evaluate(() => window.isSameDocument)]).toEqual([0, true])
  })

  it('has a DevTools tab that shows what happens, without secrets, and runs operations', async () => {
    const { src } = JSON.parse(/Tabs: (.*)/.exec(app.output)[1])[0].view
    const page = await open()
    await page.evaluate(() => void useGraphQLSubscription('Tick', { id: 1 }))
    const panel = await page.context().newPage()
    await panel.goto(app.url + src)
    const click = name => panel.getByRole('button', { name }).first().click()
    const shows = async (tab, pattern) => {
      if (tab) await panel.locator('nav').getByText(tab).click()
      await expect.poll(() => panel.locator('main').innerText()).toMatch(pattern)
      expect(await panel.content()).not.toMatch(/SHOP_SECRET|USER_SECRET/)
    }

    await click(/^Price/)
    await shows('', /app\/operations\.gql · forwarded to shop\s+query Price/)
    for (const _ of [1, 2]) await click('Run').then(() => shows('', /"price": 5/))
    await click(/^Tick/).then(() => click('Start')).then(() => shows('', /<b>tock<\/b>/))
    await shows('Requests', /Price\s+\{\}\s+[\d.]+ ms\s+hit[\s\S]*Price\s+\{\}\s+[\d.]+ ms\s+shop [\d.]+ ms[\s\S]*Hello\s+\{"token":"\[redacted\]"\}/)
    await shows('Sources', /shop\s+remote\s+http:\/\/127.0.0.1:\d+, x-key: \[redacted\]/)
    await shows('Subscriptions', /Tick\s+\{"id":1\}\s+\{"tick":"<b>tock<\/b>"\}/)
    await shows('Cache', /Hello.*\{"hello":"Hello"\}\s+valid, 1 mounted/)
    page.calls.length = 0
    await panel.getByRole('row', { name: /Hello/ }).getByRole('button').click()
    await expect.poll(() => page.calls).toEqual(['Hello'])
    expect(await get(`${src}?state`)).not.toMatch(/SHOP_SECRET|USER_SECRET/)
  })

  it('has GraphiQL, with no network and with the app\'s operations', async () => {
    const page = await (await open()).context().newPage()
    const outside = []
    await page.route(url => url.protocol.startsWith('http') && url.origin !== app.url, route => outside.push(route.request().url()) && route.abort())
    await page.goto(`${app.url}/api/graphql`)
    await expect.poll(() => page.locator('.graphiql-query-editor').innerText()).toContain('hello')
    await page.getByLabel('Operations').selectOption('Price')
    await expect.poll(() => page.locator('.graphiql-query-editor').innerText()).toContain('price')
    await page.click('.graphiql-execute-button')
    await expect.poll(() => page.locator('.graphiql-response').innerText()).toMatch(/"price":\s5/)
    expect(outside).toEqual([])
  })

  it('warns when subscriptions have used up the browser\'s connections', async () => {
    const page = await open({ allow: /singleConnection/ })
    const [warning] = await Promise.all([
      page.waitForEvent('console', message => message.type() === 'warning'),
      page.evaluate(() => Array.from({ length: 8 }, (_, id) => void useGraphQLSubscription('Tick', { id }))),
    ])
    expect(warning.text()).toContain('HTTP/1.1')
  })

  it('follows a schema, middleware and a new module, with no restart and no new introspection', async () => {
    writeFiles(root, { 'server/graphql/schema.ts': schema('added: Int', 'Hi'), 'app/added.gql': 'query Added { added }' })
    await op('Added').toBe('{"data":{"added":null}}')
    await op('Hello').toContain('Hi')
    await types().toContain('added: number | null')

    writeFiles(root, { 'server/graphql/shop.ts': 'export default { onRequest: () => Response.json({ data: { price: 6 } }) }' })
    await op('Price').toContain('6')

    writeFiles(root, {
      'server/graphql/modules/more/more.graphql': 'extend type User { age: Int, worth: Int @resolve(at: "name", from: "shop.priceOf") }',
      'server/graphql/modules/more/resolvers/User.age.ts': 'export default () => 36',
      'app/added.gql': 'query Added { me { age } } query Worth { me { worth } }',
    })
    await op('Added').toBe('{"data":{"me":{"age":36}}}')

    const panel = await (await open()).context().newPage()
    await panel.goto(`${app.url}/api/graphql/devtools`)
    await panel.getByRole('button', { name: /^Worth/ }).click()
    await expect.poll(() => panel.locator('main').innerText()).toMatch(/me\.worth\s+fetch plan\s+shop\.priceOf/)
    expect([introspections, app.output.match(/GraphiQL at/g).length]).toEqual([1, 1])
  })
})

it('ships nothing of development or of unused features to production', async () => {
  const files = filesIn(join(await built('small'), '.output')).filter(file => !file.includes('/node_modules/graphql-yoga/'))
  expect(files.filter(file => /graphiql|devtools\.mjs|ioredis|graphql-ws|drizzle|\/mock\//i.test(file))).toEqual([])
  const own = files.filter(file => !file.includes('/node_modules/') && !file.endsWith('.map'))
  const marks = /GRAPHIQL_OPTIONS|graphql:(?:update|problems|call|mistake|unread)|\[redacted\]|no code has|is private,/
  expect(own.filter(file => marks.test(read(file)))).toEqual([])
})
