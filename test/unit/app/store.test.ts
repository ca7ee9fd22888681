import { describe, expect, it, vi } from 'vitest'
import { computed } from 'vue'
import { keyOf, keyPrefix } from '../../../src/runtime/app/cache/key'
import createDisk from '../../../src/runtime/app/cache/storage'
import { clearStore, createStore } from '../../../src/runtime/app/cache/store'
import { accessTo, addLayer } from '../../../src/runtime/app/cache/writes'
import { createQueryState } from '../../../src/runtime/app/composables/query-state'
import { networkFailure } from '../../../src/runtime/shared/error'
import { createRandom } from '../../helpers/random'

const tick = () => new Promise(setImmediate)
const callOf = (name, variables = {}) => ({ name, type: 'query', variables, headers: {}, key: keyOf(name, variables, {}) })

function setUp(onSend = () => {}) {
  const sent = []
  const store = createStore({
    ...Object.fromEntries(['onData', 'onDropped', 'onRetired', 'onChanged'].map(name => [name, () => {}])),
    send: (call, signal) => new Promise(reply => sent.push({ call, signal, reply, ...onSend(call) })),
  })
  // The least that a session adds: a TTL that never ends.
  async function load(call, { force, signal }) {
    const entry = store.entry(call.key)
    return !force && entry.status === 'fresh' && !entry.flight ? entry : store.fetch(call, force, signal)
  }
  function mount(call) {
    const { query, observer, run, cancel } = createQueryState({ store, load }, computed(() => call), {})
    store.observers.add(observer)
    run()
    return { ...query, call, unmount: () => store.observers.delete(observer) && cancel() }
  }
  return { store, sent, mount }
}

describe('keys', () => {
  it('ignore the order of variables, at any depth, and nothing else', () => {
    expect(keyOf('A', { a: 1, b: { c: 1, d: [1, 2] }, e: undefined }, {})).toBe(keyOf('A', { b: { d: [1, 2], c: 1 }, a: 1 }, {}))
    expect(new Set([{}, { a: null }, { a: 1 }, { a: '1' }, { a: [1, 2] }, { a: [2, 1] }, { a: new Date(0) }, { a: new Date(1) }].map(variables => keyOf('A', variables, {}))).size).toBe(8)
  })

  it('tell headers apart without showing them', () => {
    const keys = ['secret-1', 'secret-2'].map(authorization => keyOf('A', {}, { authorization }))
    expect([keys[0] === keys[1], keys.join().includes('secret')]).toEqual([false, false])
  })

  it('of one name are no prefix of another\'s', () => {
    expect([keyOf('Feed', {}, {}), keyOf('FeedItem', {}, {})].map(key => key.startsWith(keyPrefix('Feed')))).toEqual([true, false])
  })
})

describe('the store', () => {
  it('aborts a request when the last who waits for it leaves', async () => {
    const { sent, mount } = setUp()
    const views = [mount(callOf('A')), mount(callOf('A'))]
    for (const [view, isAborted] of [[views[0], false], [views[1], true]]) {
      await tick()
      view.unmount()
      await tick()
      expect(sent.map(({ signal }) => signal.aborted)).toEqual([isAborted])
    }
  })

  it('is bounded, and keeps what is on the page or in recent use', async () => {
    const { store, sent, mount } = setUp()
    const shown = mount(callOf('Shown'))
    await tick()
    sent[0].reply({ data: { a: 1 } })
    await tick()
    for (let index = 0; index < 500; index++) {
      accessTo(store).write(`key ${index}`, { index })
      store.entry('key 0')
    }
    expect([shown.call.key, 'key 0', 'key 1', 'key 499'].map(store.read)).toEqual([{ a: 1 }, { index: 0 }, undefined, { index: 499 }])
  })

  it('asks again only if a mutation during the first fetch touched its types', async () => {
    const { store, sent, mount } = setUp()
    const views = [mount(callOf('Posts')), mount(callOf('Users'))]
    await tick()
    store.invalidate({ prefixes: [], types: ['Post'] })
    sent[0].reply({ data: { posts: [] }, types: ['Post'] })
    sent[1].reply({ data: { users: [] }, types: ['User'] })
    await tick()
    expect([sent.map(({ call }) => call.name), views.map(view => view.data.value)]).toEqual([['Posts', 'Users', 'Posts'], [undefined, { users: [] }]])
  })

  it.each([[0, ['b']], [1, ['a']]])('drops optimistic write %i of two, and keeps the other', async (failing, left) => {
    const { store } = setUp()
    accessTo(store).write('list', { items: [] })
    const settle = ['a', 'b'].map(item => addLayer(store, ({ write }) => write('list', ({ items }) => ({ items: [...items, item] }))))
    expect(store.read('list')).toEqual({ items: ['a', 'b'] })
    settle[failing](false)
    expect(store.read('list')).toEqual({ items: left })
    settle[1 - failing](true)
    expect([store.read('list'), store.entry('list').status]).toEqual([{ items: left }, 'stale'])
  })

  it('shows no stale or foreign value, however things interleave', async () => {
    for (let seed = 1; seed <= 150; seed++) {
      const { int, pick, chance } = createRandom(seed)
      const calls = [callOf('A', { id: 1 }), callOf('A', { id: 2 }), callOf('B')]
      let [user, clock, guesses] = [0, 0, 0]
      // A value says whose it is, and as of when. Nothing older than a key's floor may newly appear.
      const floor = new Map(calls.map(({ key }) => [key, 0]))
      const valueOf = key => ({ key, user, asOf: ++clock, guesses: [] })
      const { store, sent, mount } = setUp(call => ({ value: valueOf(call.key) }))
      const [views, layers, dropped, lastSeen] = [[], [], new Set(), new Map()]
      const take = list => list.splice(int(list.length), 1)[0]
      const raise = matching => matching.forEach(({ key }) => floor.set(key, ++clock))
      const answer = (request, fails) => request.reply(fails ? networkFailure('lost') : { data: request.value, types: [request.call.name] })

      function check() {
        for (const view of views) {
          const value = view.data.value
          if (!value) continue
          expect({ key: value.key, user: value.user, dropped: value.guesses.filter(id => dropped.has(id)) }, `seed ${seed}`).toEqual({ key: view.call.key, user, dropped: [] })
          expect(value.asOf, `seed ${seed}`).toBeGreaterThanOrEqual(lastSeen.get(view) ?? 0)
          if (value.asOf !== lastSeen.get(view) && !view.pending.value && !view.error.value) expect(value.asOf, `seed ${seed}`).toBeGreaterThanOrEqual(floor.get(value.key))
          lastSeen.set(view, value.asOf)
        }
        for (const { key } of calls) {
          const { status, data } = store.entry(key)
          if (status === 'fresh') expect([data.user, data.guesses, data.asOf >= floor.get(key)], `seed ${seed}`).toEqual([user, [], true])
        }
      }

      const actions = {
        mount: () => views.push(mount(pick(calls))),
        unmount: () => take(views)?.unmount(),
        refresh: () => pick(views)?.refresh(),
        reply: () => sent.length && answer(take(sent), chance(0.1)),
        write({ key } = pick(calls)) {
          raise([{ key }])
          accessTo(store).write(key, valueOf(key))
        },
        invalidate({ name } = pick(calls)) {
          raise(calls.filter(call => call.name === name))
          store.invalidate(chance(0.5) ? { prefixes: [keyPrefix(name)] } : { prefixes: [], types: [name] })
        },
        guess({ key } = pick(calls), id = ++guesses) {
          layers.push({ id, settle: addLayer(store, ({ write }) => write(key, value => value && { ...value, guesses: [...value.guesses, id] })) })
        },
        settle(layer = take(layers), keep = chance(0.5)) {
          if (!keep) dropped.add(layer?.id)
          layer?.settle(keep)
        },
        clear() {
          user++
          clearStore(store, networkFailure('cleared'))
        },
      }
      const names = [...Object.keys(actions), 'mount', 'reply', 'reply', 'reply', 'reply']
      for (let step = 0; step < 60; step++) {
        actions[pick(names)]()
        if (chance(0.7)) await tick()
        check()
      }

      // Left alone, every view comes to rest on a current value.
      while (layers.length) actions.settle()
      for (await tick(); sent.length; await tick()) answer(take(sent))
      check()
      for (const view of views) expect([view.pending.value, !!view.error.value || view.data.value.asOf >= floor.get(view.call.key)], `seed ${seed}`).toEqual([false, true])
    }
  })
})

describe('storage', () => {
  const stored = { data: { a: 1 }, types: ['A'], time: Date.now() }
  const entry = { ...stored, status: 'fresh' }
  function setUpDisk(text, build = 'build-1') {
    const items = new Map(text ? [['item', text]] : [])
    const storage = { getItem: key => items.get(key) ?? null, setItem: (key, value) => items.set(key, value), removeItem: key => items.delete(key) }
    vi.stubGlobal('localStorage', storage)
    return { items, storage, disk: createDisk('item', () => build) }
  }

  it('reads format 1', () => {
    const text = `{"v":1,"build":"build-1","entries":{"k":{"data":{"a":1},"types":["A"],"time":5,"expires":${Date.now() + 1e6}}}}`
    expect(setUpDisk(text).disk.get('k', Infinity)).toMatchObject({ data: { a: 1 }, types: ['A'], time: 5 })
    expect(setUpDisk(text, 'build-2').disk.get('k', Infinity)).toBeUndefined()
    expect(setUpDisk(text.replace('"v":1', '"v":2')).disk.get('k', Infinity)).toBeUndefined()
  })

  it.each(['{', 'null', '{"v":1,"build":"build-1"}', '{"v":1,"build":"build-1","entries":{"k":null}}', '{"v":1,"build":"build-1","entries":{"k":{"data":3,"time":1,"expires":1e99}}}'])('replaces %s', (text) => {
    const { disk } = setUpDisk(text)
    expect(disk.get('k', Infinity)).toBeUndefined()
    disk.set('k', entry, 1e6)
    expect(disk.get('k', Infinity)).toMatchObject(stored)
  })

  it('keeps a result with no end to its life, and none that is stale or a guest\'s', () => {
    const { disk } = setUpDisk()
    const entries = { good: entry, stale: { ...entry, status: 'stale' }, guest: { ...entry, page: '/' } }
    for (const [key, given] of Object.entries(entries)) disk.set(key, given, Infinity)
    expect(Object.keys(entries).filter(key => disk.get(key, Infinity))).toEqual(['good'])
  })

  it('keeps nothing stale when it is full', () => {
    const { disk, storage } = setUpDisk()
    for (const key of ['a', 'b']) disk.set(key, entry, 1e6)
    storage.setItem = () => {
      throw new Error('quota')
    }
    disk.drop({ prefixes: ['a'] })
    expect(disk.get('a', Infinity)).toBeUndefined()
  })

  it('drops what has expired, and the oldest of too many', () => {
    const { disk, items } = setUpDisk()
    disk.set('expired', { ...entry, time: 1 }, 10)
    for (let index = 0; index < 120; index++) disk.set(`${index}`.padStart(4, 'k'), entry, 1e6)
    const keys = Object.keys(JSON.parse(items.get('item')).entries)
    expect([keys.length, keys[0]]).toEqual([100, 'kk20'])
  })
})
