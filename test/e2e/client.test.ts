// Functions given to `page.evaluate` run in the browser, with the globals that the fixture's index page sets.
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { built, startBuilt } from '../helpers/apps'
import { holdReplies, useBrowser } from '../helpers/browser'
import { read } from '../helpers/files'
import { describeWith } from '../helpers/tools'

let root, app
beforeAll(async () => {
  root = await built('app')
  app = await startBuilt(root)
})
afterAll(() => app?.stop())

describe('`useGraphQL` in a Pinia action, in SSR', () => {
  const render = (query, user) => fetch(`${app.url}/store?${query}`, { headers: { cookie: `user=${user}` } })
  const textOf = (html, id) => new RegExp(`id="${id}">([^<]*)`).exec(html)[1]

  it('survives `await`, sees its own mutation, and keeps visitors apart', async () => {
    const users = Array.from({ length: 30 }, (_, index) => `user${index}`)
    const pages = await Promise.all(users.map(user => render(`list=${user}`, user).then(response => response.text())))
    expect(pages.map(html => textOf(html, 'store'))).toEqual(users.map(user => `${user},0,1,${user}`))
    expect(textOf(pages[0], 'hooks')).toBe('Me,Peek,Bump,Peek,Me')
  })

  it('is named by the error of a call that has lost the app', async () => {
    expect((await render('mode=old', 'ada')).status).toBe(500)
    await expect.poll(() => app.output).toContain('call `const api = useGraphQL()` before the first `await`')
  })

  it('gives an error page, and not 200, for a rejection that nobody catches', async () => {
    expect((await render('mode=throws', 'ada')).status).toBe(500)
  })
})

it('warns in a build of each literal name that cannot work', () => {
  const warnings = read(root, 'build.log').match(/(?:app|server)\/\S+:\d+:\d+ {2}.*/g)
  expect(warnings).toEqual([
    'app/pages/store.vue:18:42  There is no operation "Helo". Did you mean "Hello"?',
    expect.stringContaining('server/api/misspelt.ts:2:73  "Bump" is a mutation, not a query.'),
  ])
})

describeWith('chromium')('in the browser', () => {
  const browse = useBrowser()
  const open = options => browse(app.url, options)
  const shows = (page, read) => expect.poll(() => page.evaluate(read))

  describe('`useGraphQL`', () => {
    it('gives an outcome, or with `throws` the data or a rejection', async () => {
      expect(await (await open()).evaluate(async () => {
        const caught = error => [error instanceof GraphQLRequestError, error.message, error.errors[0].extensions?.code]
        return [
          await api.query('Hello'),
          await api.query('Hello', {}, { throws: true }),
          await api.query('Partial', {}, { throws: true }).catch(caught),
          await api.mutate('Bump', { tag: 'throws' }, { throws: true }),
          await api.mutate('AddItem', { list: '', text: 'fail' }, { throws: true }).catch(caught),
        ]
      })).toEqual([
        { data: { hello: 'Hello, world!' } },
        { hello: 'Hello, world!' },
        [true, 'Out of order', 'BROKEN'],
        { bump: 1 },
        [true, 'Refused', 'REFUSED'],
      ])
    })

    it('keeps partial data on what it throws', async () => {
      const page = await open()
      const thrown = await page.evaluate(() => api.query('Partial', {}, { throws: true }).catch(e => ({ ...e })))
      expect(thrown.partialData).toEqual({ hello: 'Hello, world!', broken: null })
    })

    it('shapes a result as `useGraphQLQuery` does', async () => {
      const [bound, composed] = await (await open()).evaluate(async () => {
        const shout = async next => ({ hello: (await next()).hello.toUpperCase() })
        const cases = [
          ['Hello', { transform: async ({ hello }) => ({ hello, size: hello.length }), pick: ['size'] }],
          ['Hello', { middleware: [shout], transform: ({ hello }) => hello }],
          ['Hello', { getCachedData: () => 'mine', transform: () => 'shaped' }],
          ['Hello', { transform: () => Promise.reject(new Error('no')), default: () => 'default' }],
          ['Count', { default: () => 'default' }],
        ]
        const results = [[], []]
        for (const [name, options] of cases) {
          const { data, error } = await api.query(name, {}, options)
          const view = await useGraphQLQuery(name, {}, options)
          results[0].push([data, error?.message])
          results[1].push([view.data.value, view.error.value?.message])
        }
        return results
      })
      expect(bound).toEqual(composed)
      expect(bound.map(([data]) => data)).toEqual([{ size: 13 }, 'HELLO, WORLD!', 'mine', 'default', 'default'])
    })

    it('refreshes queries after a mutation, with its guess and its callbacks', async () => {
      const page = await open()
      const replies = await holdReplies(page, 'AddItem')
      await page.evaluate(async () => {
        const list = 'bound'
        window.view = await useGraphQLQuery('Items', { list })
        window.steps = []
        window.adding = api.mutate('AddItem', { list, text: 'real' }, {
          optimistic: cache => cache.write('Items', { list }, { items: [{ id: '', text: 'guess' }] }),
          onSuccess: ({ addItem }) => steps.push(`saved ${addItem.text}`),
        })
        await until(() => view.data.value.items.length)
        steps.push(view.data.value.items[0].text)
      })
      await replies.count(1)
      await replies.held[0]()
      expect(await page.evaluate(async () => {
        await adding
        await until(() => view.data.value.items[0].id)
        return [...steps, api.cache.read('Items', { list: 'bound' }).items[0].text]
      })).toEqual(['guess', 'saved real', 'real'])
      expect(page.calls).toEqual(['Items', 'AddItem', 'Items'])
    })
  })

  it('reads what a mutation wrote, though an earlier request is under way and nothing is refreshed', async () => {
    const page = await open()
    const replies = await holdReplies(page, 'Peek')
    await page.evaluate(() => void api.query('Peek', { tag: 'written' }))
    await replies.count(1)
    await page.evaluate(async () => {
      await api.mutate('Bump', { tag: 'written' }, { invalidates: false })
      window.reading = Promise.all([1, 2].map(() => api.query('Peek', { tag: 'written' }, { throws: true })))
    })
    await replies.count(2)
    for (const release of replies.held) await release()
    expect(await page.evaluate(() => reading)).toEqual([{ peek: 1 }, { peek: 1 }])
    expect(page.calls).toEqual(['Peek', 'Bump', 'Peek'])
  })

  it.each([
    ['one of two fields has answered', { data: { bump: 1, other: null }, path: ['other'] }, 1],
    ['a field below it has failed', { data: null, path: ['bump', 'author'] }, 1],
    ['no field has run', { data: { __typename: 'Mutation', bump: null }, path: ['bump'] }, 2],
  ])('renews a token, and sends a mutation again only if that writes nothing twice: %s', async (_, reply, count) => {
    const page = await open()
    const json = { data: reply.data, errors: [{ message: 'Expired', path: reply.path }] }
    await page.route('**/op/Bump?*', route => route.fulfill({ json }))
    expect(await page.evaluate(async () => {
      let renewals = 0
      useNuxtApp().hook('graphql:error', ({ retry }) => retry(() => renewals++))
      const { error } = await api.mutate('Bump', { tag: '' })
      return [error.message, renewals]
    })).toEqual(['Expired', 1])
    expect(page.calls).toHaveLength(count)
  })

  describe('`prefetch`', () => {
    it('hands its result to a query that keeps it in localStorage', async () => {
      const page = await open()
      await page.evaluate(async () => {
        await api.prefetch('Hello', { name: 'stored' })
        await useGraphQLQuery('Hello', { name: 'stored' }, { cache: { storage: 'localStorage' } })
      })
      await shows(page, () => localStorage.getItem('nuxt-graphql-stitch:/')).toContain('Hello, stored!')
      expect(page.calls).toEqual(['Hello'])
    })

    it('does not pass off the result of an earlier use as its own', async () => {
      expect(await (await open()).evaluate(async () => {
        await api.query('Count', { tag: 'earlier' })
        await api.prefetch('Count', { tag: 'earlier' })
        return api.query('Count', { tag: 'earlier' }, { throws: true })
      })).toEqual({ count: 2 })
    })

    it('serves the next mount and no later one, however often it is called', async () => {
      expect(await (await open()).evaluate(async () => {
        const variables = { tag: 'prefetch' }
        await Promise.all([api.prefetch('Count', variables), api.prefetch('Count', variables)])
        await api.prefetch('Count', variables)
        const counts = []
        for (const _ of [1, 2]) {
          const view = await mount(() => useGraphQLQuery('Count', variables))
          await until(() => !view.pending.value)
          counts.push(view.data.value.count)
          await view.unmount()
        }
        return counts
      })).toEqual([1, 2])
    })

    it('is joined while it is under way', async () => {
      const page = await open()
      const replies = await holdReplies(page, 'Hello')
      await page.evaluate(() => void api.prefetch('Hello'))
      await replies.count(1)
      await page.evaluate(async () => void (window.view = await mount(() => useGraphQLQuery('Hello'))))
      await replies.held[0]()
      await shows(page, () => view.data.value).toEqual({ hello: 'Hello, world!' })
      expect(page.calls).toEqual(['Hello'])
    })

    it('does not serve after a mutation, a change of user, 30 seconds or an error, nor `cache: false`', async () => {
      const page = await open({ before: page => page.clock.install() })
      const count = (tag, options) =>
        page.evaluate(async args => (await useGraphQLQuery('Count', ...args)).data.value.count, [{ tag }, options])
      const counts = []
      for (const [tag, between, options] of [
        ['mutation', () => page.evaluate(() => api.mutate('Bump', { tag: '' }, { invalidates: ['Count'] }))],
        ['user', () => page.evaluate(() => cache.clear())],
        ['refused', () => {}, { cache: false }],
        ['in time', () => page.clock.fastForward(20_000)],
        ['late', () => page.clock.fastForward(31_000)],
      ]) {
        await page.evaluate(tag => api.prefetch('Count', { tag }), tag)
        await between()
        counts.push(await count(tag, options))
      }
      await page.route('**/op/Count?*', route => route.abort(), { times: 1 })
      await page.evaluate(() => api.prefetch('Count', { tag: 'failed' }))
      expect([...counts, await count('failed')]).toEqual([2, 2, 2, 1, 2, 1])
    })
  })

  describe('`staleWhileRevalidate`', () => {
    const cache = { ttl: 10_000, staleWhileRevalidate: 60_000 }

    it('shows an old result at once, and then the new one, until it is too old or known to be wrong', async () => {
      const page = await open({ before: page => page.clock.install() })
      const mountAnew = () => page.evaluate(async (cache) => {
        await window.view?.unmount()
        window.view = await mount(() => useGraphQLQuery('Count', { tag: 'swr' }, { cache }))
      }, cache)
      const state = () => shows(page, () => [view.data.value?.count, view.status.value])
      const replies = await holdReplies(page, 'Count')
      async function answer(count) {
        await replies.count(count)
        await replies.held[count - 1]()
        await state().toEqual([count, 'success'])
      }

      await mountAnew().then(() => answer(1))
      await mountAnew().then(() => state().toEqual([1, 'success']))
      await page.clock.fastForward(11_000)
      for (const _ of [1, 2]) await mountAnew().then(() => state().toEqual([1, 'success']))
      await answer(2)

      await page.clock.fastForward(71_000)
      await mountAnew().then(() => state().toEqual([undefined, 'pending']))
      await answer(3)
      await page.evaluate(() => view.unmount().then(() => window.cache.invalidate('Count')))
      await mountAnew().then(() => state().toEqual([undefined, 'pending']))
      await answer(4)
      expect(page.calls).toHaveLength(4)
    })

    it('works from localStorage after a reload, and with a transform that outlasts the request', async () => {
      const page = await open()
      const show = () => page.evaluate(async () => {
        const cache = { ttl: 0, staleWhileRevalidate: Infinity, storage: 'localStorage' }
        window.shaped = []
        async function transform({ count }) {
          shaped.push(count)
          if (window.isSlow) await until(() => window.cache.read('Count', { tag: 'stored' }).count === 2)
          return count
        }
        window.view = await useGraphQLQuery('Count', { tag: 'stored' }, { cache, transform })
      })
      await show()
      await page.reload()
      await page.waitForFunction(() => window.useNuxtApp?.().isHydrating === false && (window.isSlow = true))
      await show()
      await shows(page, () => [shaped, view.data.value]).toEqual([[1, 2], 2])
    })

    it('never shows a reply that has gone round a query\'s `middleware`', async () => {
      expect(await (await open()).evaluate(async () => {
        const tenfold = async next => ({ count: (await next()).count * 10 })
        const options = { cache: { ttl: 0, staleWhileRevalidate: Infinity }, middleware: [tenfold] }
        await api.query('Count', { tag: 'wrapped' })
        const view = await useGraphQLQuery('Count', { tag: 'wrapped' }, options)
        await until(() => api.cache.read('Count', { tag: 'wrapped' }).count === 2)
        return view.data.value.count
      })).toBe(20)
    })

    it('takes the next page\'s cursor from the new result, so that no item is skipped', async () => {
      expect(await (await open()).evaluate(async () => {
        const list = 'revalidated'
        const add = text => api.mutate('AddItem', { list, text }, { invalidates: false })
        for (const text of 'abcd') await add(text)
        await api.query('Pages', { list })
        await add('e')

        const view = await useGraphQLInfiniteQuery('Pages', { list }, {
          cache: { ttl: 0, staleWhileRevalidate: Infinity },
          next: ({ page }) => page.cursor && { after: page.cursor },
        })
        const shown = () => view.pages.value.map(({ page }) => page.items.map(({ text }) => text).join('')).join()
        const atOnce = shown()
        await view.fetchNextPage()
        await until(() => shown().startsWith('e'))
        return [atOnce, shown()]
      })).toEqual(['dc', 'ed,cb'])
    })
  })

  it('refetches on focus and on reconnection, once for each, and only what is due and in sight', async () => {
    const page = await open()
    await page.evaluate(async () => {
      const count = (tag, options) => mount(() => useGraphQLQuery('Count', { tag }, options))
      window.views = await Promise.all([
        count('focus', { refetchOn: ['focus'] }),
        count('focus', { refetchOn: ['focus'] }),
        count('online', { refetchOn: ['reconnect'] }),
        count('young', { refetchOn: ['focus', 'reconnect'], cache: { ttl: 600_000 } }),
        count('idle', { refetchOn: ['focus'], immediate: false }),
      ])
      window.setHidden = (hidden) => {
        Object.defineProperty(document, 'hidden', { value: hidden, configurable: true })
        document.dispatchEvent(new Event('visibilitychange'))
      }
    })
    const counts = () => shows(page, () => views.map(view => view.data.value?.count))
    await counts().toEqual([1, 1, 1, 1, undefined])

    await page.evaluate(() => setHidden(true))
    await page.context().setOffline(true)
    await page.context().setOffline(false)
    await page.evaluate(() => sleep(50))
    expect(page.calls).toHaveLength(3)
    await page.evaluate(() => [setHidden(false), dispatchEvent(new Event('focus'))])
    await counts().toEqual([2, 2, 2, 1, undefined])

    await page.evaluate(() => Promise.all(views.map(view => view.unmount())))
    await page.evaluate(() => [setHidden(false), dispatchEvent(new Event('online'))])
    await page.evaluate(() => sleep(50))
    expect(page.calls).toHaveLength(5)
  })

  it('adds the next page after a refetch on focus has cut into it', async () => {
    const page = await open()
    await page.evaluate(async () => {
      for (const text of 'abcd') await api.mutate('AddItem', { list: 'cut', text })
      const next = ({ page }) => page.cursor && { after: page.cursor }
      window.view = await useGraphQLInfiniteQuery('Pages', { list: 'cut' }, { next, refetchOn: ['focus'] })
    })
    let isHeld = false
    await page.route('**/op/Pages?*', () => isHeld = true, { times: 1 })
    await page.evaluate(() => void (window.appending = view.fetchNextPage()))
    await expect.poll(() => isHeld).toBe(true)
    expect(await page.evaluate(async () => {
      dispatchEvent(new Event('focus'))
      await appending
      return view.pages.value.flatMap(({ page }) => page.items.map(({ text }) => text)).join('')
    })).toBe('dcba')
  })

  describe('`graphql:response`', () => {
    async function openAndRecord() {
      const page = await open({ allow: /Failed to load resource|listener/ })
      await page.evaluate(() => {
        Object.assign(window, { started: [], ended: [] })
        useNuxtApp().hook('graphql:request', ({ name, type }) => void (type !== 'subscription' && started.push(name)))
        useNuxtApp().hook('graphql:response', response => void ended.push({ ...response, error: response.error?.kind }))
      })
      return page
    }

    it('has the outcome, whose `extensions` the caller gets too', async () => {
      const page = await openAndRecord()
      const json = { data: { hello: 'hi' }, extensions: { types: ['Query'], cost: 3 } }
      await page.route('**/op/{Hello,Bump}?*', route => route.fulfill({ json }))
      const outcome = { data: json.data, extensions: { cost: 3 } }
      expect(await page.evaluate(async () => [
        await fetchGraphQLQuery('Hello', { name: 'a' }),
        await useGraphQLMutation('Bump').mutate({ tag: '' }),
        ended[0],
      ])).toEqual([outcome, outcome, {
        ...outcome,
        name: 'Hello',
        type: 'query',
        variables: { name: 'a' },
        aborted: false,
        duration: expect.any(Number),
      }])
    })

    it('is not heard by a listener that came after the request', async () => {
      const page = await openAndRecord()
      const replies = await holdReplies(page, 'Me')
      await page.evaluate(() => void (window.early = api.query('Me')))
      await replies.count(1)
      await page.evaluate(() => {
        window.late = []
        useNuxtApp().hook('graphql:response', ({ name }) => void late.push(name))
      })
      await replies.held[0]()
      expect(await page.evaluate(async () => {
        await early
        await api.query('Hello')
        return [ended.map(({ name }) => name), late]
      })).toEqual([['Me', 'Hello'], ['Hello']])
    })

    it('follows each request once: shared, failed, retried, aborted, orphaned or ad hoc', async () => {
      const page = await openAndRecord()
      const replies = await holdReplies(page, 'Me')
      await page.route('**/op/Cookies?*', route => route.abort())
      await page.evaluate(async () => {
        useNuxtApp().hook('graphql:error', ({ name, retry }) => name === 'Guarded' && retry())
        useNuxtApp().hook('graphql:response', () => Promise.reject(new Error('A listener fails.')))
        useGraphQLSubscription('Ticks', { tag: 'unheard' })
        await Promise.all([api.query('Hello'), api.query('Hello')])
        await api.query('Hello', {}, { cache: true })
        await api.query('Cookies')
        await api.query('Guarded', { id: 1 })
        await useGraphQLClient().request('query AdHoc { hello }')
        await useGraphQLClient().request('query Invalid { nope }').catch(() => {})
        const orphan = api.mutate('Bump', { tag: 'orphan' })
        cache.clear()
        await orphan
        window.view = await mount(() => useGraphQLQuery('Me'))
      })
      await replies.count(1)
      await page.evaluate(() => view.unmount())
      await shows(page, () => ended.map(({ name, data, error, aborted }) => [name, aborted || error || !!data].join()))
        .toEqual([
          'Hello,true',
          'Cookies,network',
          'Guarded,graphql',
          'Guarded,graphql',
          'AdHoc,true',
          'Invalid,graphql',
          'Bump,true',
          'Me,true',
        ])
      const [started, aborted] = await page.evaluate(() => [started, ended.filter(({ aborted }) => aborted)])
      expect([started.length, aborted.map(({ name, data, error }) => [name, data, error])])
        .toEqual([8, [['Bump', undefined, undefined], ['Me', undefined, undefined]]])
    })
  })

  it('keeps variables out of URLs with `method`, for one query or for all', async () => {
    const posting = await startBuilt(root, { env: { NUXT_PUBLIC_GRAPHQL_METHOD: 'POST' } })
    onTestFinished(() => posting.stop())
    const sent = []
    const before = page => page.on('request', (request) => {
      if (request.url().includes('/op/')) sent.push([request.method(), request.url().includes('secret')])
    })
    for (const [url, method] of [[app.url, 'POST'], [app.url], [posting.url], [posting.url, 'GET']]) {
      const page = await browse(url, { before })
      expect(await page.evaluate(async (method) => {
        const { data } = await useGraphQLQuery('Hello', { name: 'secret' }, { method })
        return data.value.hello
      }, method)).toBe('Hello, secret!')
    }
    expect(sent).toEqual([['POST', false], ['GET', true], ['POST', false], ['GET', true]])
  })
})
