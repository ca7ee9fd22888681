// Functions given to `page.evaluate` run in the browser, with the globals that the fixture's app sets.
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { built, launch, startBuilt } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { temporary, writeFiles } from '../helpers/files'
import { freePort, readEvents } from '../helpers/servers'
import { describeWith, findTool } from '../helpers/tools'

let root
beforeAll(async () => root = await built('live'))
const open = useBrowser()

const newDatabase = () => join(temporary({ messages: '' }), 'messages')

async function start(env = {}, port = undefined) {
  const app = await startBuilt(root, { port, env: { MESSAGES: env.MESSAGES ?? newDatabase(), ...env } })
  onTestFinished(() => app.stop())
  const call = async (name, variables, headers) => (await fetch(`${app.url}/api/graphql/op/${name}`, { method: 'POST', headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify({ variables }) })).json()
  return Object.assign(app, {
    call,
    state: async () => (await fetch(`${app.url}/api/state`)).json(),
    texts: async () => (await call('Messages')).data.messages.map(({ text }) => text),
    streams: count => expect.poll(async () => (await app.state()).open).toBe(count),
  })
}

/** A TCP relay whose connections can be cut, and refused for a while. */
async function relayTo({ port }) {
  const sockets = new Set()
  const relay = { isDown: false, cut: () => sockets.forEach(socket => socket.destroy()) }
  const server = createServer((client) => {
    if (relay.isDown) return client.destroy()
    const pair = [client, client.pipe(connect(port, '127.0.0.1'))]
    pair[1].pipe(client)
    for (const socket of pair) sockets.add(socket.on('error', () => {}).on('close', () => pair.forEach(each => each.destroy())))
  })
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => void (server.close(), relay.cut()))
  return Object.assign(relay, { url: `http://127.0.0.1:${server.address().port}` })
}

const shows = (page, read) => expect.poll(() => page.evaluate(read))

describe('modules in a production build', () => {
  it('start before the first request, come from packages too, and stop in reverse order with streams open', async () => {
    const app = await start()
    expect((await app.state()).started).toBe(true)
    expect(await app.call('Packaged')).toEqual({ data: { packaged: 'source', shout: 'MODULE' } })
    const events = readEvents(await fetch(`${app.url}/api/graphql/op/Posted?variables={"room":"a"}`))
    await events.next()
    app.child.kill('SIGTERM')
    expect([await Array.fromAsync(events), await app.exited]).toEqual([[], 0])
    expect(app.output).toMatch(/stopped chat\nstopped auth\n$/)
  })

  it('render each user\'s own cached result and role in SSR', async () => {
    const { url } = await start()
    for (const [authorization, text] of [['root', 'root 42'], ['ada', 'ada '], ['', 'guest '], ['root', 'root 42']]) {
      expect(await (await fetch(url, { headers: authorization ? { authorization } : {} })).text()).toContain(`<p id="me">${text}</p>`)
    }
  })

  it('are mocked only where the build allows it', async () => {
    expect(await (await start({ NUXT_GRAPHQL_MOCK: '1' })).texts()).toEqual(['mocked', 'mocked'])
    const plain = await startBuilt(await built('small'), { env: { NUXT_GRAPHQL_MOCK: '1' } })
    onTestFinished(() => plain.stop())
    expect(await (await fetch(`${plain.url}/api/graphql/op/Hello`)).json()).toEqual({ data: { hello: 'Hello, world!' } })
  })
})

it.each([['in memory', {}, 'from a task'], ['on the config\'s own target', { OWN_TARGET: '1' }, 'FROM A TASK']])('a task publishes %s', async (_, env, text) => {
  const { url } = await start(env)
  const events = readEvents(await fetch(`${url}/api/graphql/op/Posted?variables={"room":"a"}`))
  await events.next()
  await fetch(`${url}/api/announce?room=a`, { method: 'POST' })
  expect((await events.next()).value.data.data.posted.text).toBe(text)
})

describeWith('nginx')('behind nginx, with its default buffering and gzip', () => {
  it('one small event arrives within a second', async () => {
    const [app, port, directory] = [await start(), await freePort(), temporary({})]
    writeFiles(directory, { 'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {} http {
      access_log off; ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(name => `${name}_temp_path ${name};`).join(' ')}
      gzip on; gzip_types *; gzip_min_length 0; gzip_proxied any;
      server { listen 127.0.0.1:${port}; location / { proxy_pass ${app.url}; } } }` })
    const nginx = launch(findTool('nginx'), ['-p', directory, '-c', 'nginx.conf', '-e', 'stderr'])
    onTestFinished(() => nginx.stop())

    const response = await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/api/graphql/op/Posted?variables={"room":"a"}`), 10_000)
    const events = readEvents(response)
    await events.next()
    await app.call('Post', { room: 'a', text: 'hi' })
    const arrival = await Promise.race([events.next(), new Promise(resolve => setTimeout(resolve, 1000))])
    expect([response.headers.get('content-encoding'), arrival?.value.data.data.posted.text]).toEqual(['gzip', 'hi'])
  })
})

describeWith('chromium').each([['distinct connections', false], ['a single connection', true]])('a subscription over %s', (_, single) => {
  async function setUp() {
    const app = await start({ NUXT_PUBLIC_GRAPHQL_SUBSCRIPTIONS_SINGLE_CONNECTION: single })
    const relay = await relayTo(app)
    const page = await open(relay.url)
    await page.evaluate(() => useNuxtApp().hook('graphql:request', ({ headers }) => void (headers.authorization = window.token)))
    return { app, relay, page }
  }

  it('resumes with current credentials, refreshes what it may have missed, and shows a permanent failure', async () => {
    const { app, relay, page } = await setUp()
    await page.evaluate(async () => {
      window.token = 'ada'
      window.list = await useGraphQLQuery('Messages')
      window.seen = []
      window.view = useGraphQLSubscription('Posted', { room: 'a' }, { retry: { delay: 20, attempts: 100, maxDelay: 100 }, invalidates: ['Messages'], onData: ({ posted }, cache) => seen.push(`${posted.text} ${!!cache.read('Messages')}`) })
    })
    await shows(page, () => [view.status.value, view.data.value?.posted.signature]).toEqual(['open', 'for ada'])
    await app.call('Post', { room: 'a', text: 'one' })
    await shows(page, () => [seen, list.data.value.messages.length]).toEqual([['welcome true', 'one true'], 1])

    await page.evaluate(() => window.token = 'bob')
    relay.isDown = true
    relay.cut()
    await shows(page, () => view.status.value).toBe('connecting')
    await app.call('Post', { room: 'a', text: 'missed' })
    relay.isDown = false
    await shows(page, () => [view.data.value.posted.signature, list.data.value.messages.length]).toEqual(['for bob', 2])

    await page.evaluate(() => window.token = 'banned')
    relay.cut()
    await shows(page, () => [view.status.value, view.error.value?.message]).toEqual(['error', 'Banned'])
    await app.streams(0)
  })

  it('gives up after its attempts, and stays stopped when stopped during back-off', async () => {
    const { app, relay, page } = await setUp()
    await page.evaluate(() => void (window.views = [{ attempts: 2, delay: 10 }, { delay: 1500 }].map((retry, room) => useGraphQLSubscription('Posted', { room: `${room}` }, { retry }))))
    await app.streams(2)
    relay.isDown = true
    relay.cut()
    await shows(page, () => views.map(view => [view.status.value, view.error.value?.kind])).toEqual([['error', 'network'], ['connecting', undefined]])
    await page.evaluate(() => views[1].stop())
    relay.isDown = false
    await page.waitForTimeout(3200)
    expect([await page.evaluate(() => views[1].status.value), (await app.state()).open]).toEqual(['closed', 0])
  })

  it('has at most one live stream through 200 mounts, changes and unmounts, and none at the end', async () => {
    const { app, page } = await setUp()
    expect(await page.evaluate(async (single) => {
      const [signals, { fetch }] = [[], window]
      let most = 0
      window.fetch = (url, init) => {
        if (init.method === (single ? 'GET' : 'POST')) most = Math.max(most, signals.push(init.signal) && signals.filter(signal => !signal.aborted).length)
        return fetch(url, init)
      }
      for (let round = 0; round < 200; round++) {
        const [scope, room] = [effectScope(), ref(`${round}`)]
        scope.run(() => useGraphQLSubscription('Posted', { room }))
        for (const step of [() => room.value += 'b', () => scope.stop()]) await new Promise(resolve => setTimeout(resolve, round % 8)).then(step)
      }
      return most
    }, single)).toBe(1)
    await app.streams(0)
  })

  it(`serves eight ${single ? 'different subscriptions' : 'identical subscriptions with one stream'}`, async () => {
    const { app, page } = await setUp()
    await page.evaluate(single => void (window.views = Array.from({ length: 8 }, (_, index) => useGraphQLSubscription('Posted', { room: single ? `${index}` : '7' }))), single)
    await app.streams(single ? 8 : 1)
    await app.call('Post', { room: '7', text: 'hi' })
    await shows(page, () => views.map(view => view.data.value?.posted.text)).toEqual([...Array.from({ length: 7 }).fill(single ? 'welcome' : 'hi'), 'hi'])
    expect(await page.evaluate(async () => (await useGraphQLQuery('Messages')).data.value.messages.length)).toBe(1)
  })
})

describeWith('chromium')('a browser\'s own tools', () => {
  it('can subscribe with a plain EventSource', async () => {
    const page = await open((await start()).url)
    expect(await page.evaluate(() => new Promise((resolve) => {
      new EventSource('/api/graphql?query=subscription{posted(room:"a"){text}}').addEventListener('next', ({ data, target }) => resolve(data, target.close()))
    }))).toBe('{"data":{"posted":{"text":"welcome"}}}')
  })
})

describeWith('chromium', 'redis')('two instances on one Redis', () => {
  it('share events and invalidations, and recover after it restarts', async () => {
    const port = await freePort()
    async function startRedis() {
      const redis = launch(findTool('redis'), ['--port', port, '--bind', '127.0.0.1', '--save', ''], { cwd: temporary({}) })
      onTestFinished(() => redis.stop())
      await vi.waitUntil(() => redis.output.includes('Ready to accept'), 10_000)
      return redis
    }
    const redis = await startRedis()
    const env = { NUXT_GRAPHQL_REDIS_URL: `redis://127.0.0.1:${port}`, MESSAGES: newDatabase() }
    const [a, b] = [await start(env), await start(env)]
    const isCachedOn = app => vi.waitFor(async () => {
      const { reads } = await app.state()
      await app.texts()
      expect((await app.state()).reads).toBe(reads)
    }, 20_000)

    const page = await open(b.url)
    await page.evaluate(() => {
      window.seen = []
      useGraphQLSubscription('Posted', { room: 'a' }, { onData: ({ posted }) => seen.push(posted.text) })
    })
    await shows(page, () => seen).toEqual(['welcome'])
    await Promise.all([a, b].map(isCachedOn))
    await a.call('Post', { room: 'a', text: 'one' })
    expect(await b.texts()).toEqual(['one'])
    await fetch(`${a.url}/api/webhook?room=a&body=two`, { method: 'POST' })
    expect(await b.texts()).toEqual(['one', 'two'])
    await shows(page, () => seen).toEqual(['welcome', 'one', 'two'])

    await redis.stop()
    await a.call('Post', { room: 'elsewhere', text: 'while down' })
    expect(await b.texts()).toHaveLength(3)

    await startRedis()
    // The stream starts over, since it may have missed events.
    await shows(page, () => seen.slice(3)).toEqual(['welcome'])
    await Promise.all([a, b].map(isCachedOn))
    await a.call('Post', { room: 'a', text: 'after' })
    expect((await b.texts()).at(-1)).toBe('after')
    await shows(page, () => seen.at(-1)).toBe('after')
  })
})
