import { createHmac } from 'node:crypto'
import * as auth from '@envelop/generic-auth'
import { createInlineSigningKeyProvider, extractFromCookie, useJWT } from '@graphql-yoga/plugin-jwt'
import { useCookies } from '@whatwg-node/server-plugin-cookies'
import { describe, expect, it } from 'vitest'
import { APPS_AND_ROUTES, outcomeOf, refusalOf, startBoth } from '../../../../helpers/plugins'

const UNAUTHORIZED = 'Unauthorized field or type'
const ADA = { 'x-user': 'ada' }
const KEY = 'the key of these tests'

function signToken(payload, key = KEY) {
  const encode = part => Buffer.from(JSON.stringify(part)).toString('base64url')
  const content = `${encode({ alg: 'HS256', typ: 'JWT' })}.${encode(payload)}`
  return `${content}.${createHmac('sha256', key).update(content).digest('base64url')}`
}

describe.each(APPS_AND_ROUTES)('with %s, at the %s route', (app, route) => {
  describe('useGenericAuth', () => {
    const directives = auth.DIRECTIVE_SDL + auth.SKIP_AUTH_DIRECTIVE_SDL + auth.REQUIRES_SCOPES_DIRECTIVE_SDL
    const users = { ada: { scope: 'admin' }, bob: { scope: 'read' } }
    const setUp = options => startBoth({
      app,
      route,
      documents: `
        query Hello { hello }
        query Public { posts { title } product { name } }
        query Drafts { posts { title draft } }
        query Cost { product { name cost } }
        mutation Wipe { admin { wipe } }`,
      blog: () => ({
        typeDefs: `${directives}
          type Query { hello(name: String): String @skipAuth }
          type Post { draft: String @authenticated }
          type Admin { wipe: Boolean @requiresScopes(scopes: [["admin"]]) }`,
      }),
      shop: () => ({ typeDefs: `${directives} type Product { cost: Int @authenticated }` }),
      plugins: () => [auth.useGenericAuth({ resolveUserFn: ({ user }) => users[user] ?? null, ...options })],
    })
    const PUBLIC = { data: { posts: [{ title: 'One' }, { title: 'Two' }], product: { name: 'Lamp' } } }

    describe('in protect-all', () => {
      it('refuses a guest before any resolver runs', async () => {
        const { expectBoth } = await setUp({ mode: 'protect-all' })
        await expectBoth(async ({ run, calls }) => ({ ...refusalOf(await run('Public')), calls }), {
          status: 401,
          messages: [UNAUTHORIZED, UNAUTHORIZED],
          calls: [],
        })
      })

      it('admits a user, and a guest where the field has @skipAuth', async () => {
        const { expectBoth } = await setUp({ mode: 'protect-all' })
        await expectBoth(async ({ run }) => outcomeOf(await run('Public', {}, ADA)), PUBLIC)
        await expectBoth(async ({ run }) => outcomeOf(await run('Hello')), { data: { hello: 'Hello, world' } })
      })
    })

    describe('in protect-granular', () => {
      it('admits a guest to fields with no directive', async () => {
        const { expectBoth } = await setUp({ mode: 'protect-granular' })
        await expectBoth(async ({ run }) => outcomeOf(await run('Public')), PUBLIC)
      })

      it.each(['Drafts', 'Cost'])('refuses a guest an @authenticated field that a user just got: %s', async (name) => {
        const { expectBoth } = await setUp({ mode: 'protect-granular' })
        await expectBoth(async ({ run }) => [await run(name, {}, ADA), await run(name)].map(refusalOf), [
          { status: 200 },
          { status: 401, messages: [UNAUTHORIZED] },
        ])
      })

      it('runs a field with @requiresScopes only for a user who has them', async () => {
        const { expectBoth } = await setUp({ mode: 'protect-granular' })
        const wipeAs = user => async ({ run, calls }) => {
          const { status } = await run('Wipe', {}, { 'x-user': user })
          return { status, calls }
        }
        await expectBoth(wipeAs('bob'), { status: 401, calls: [] })
        await expectBoth(wipeAs('ada'), { status: 200, calls: ['Mutation.admin', 'Admin.wipe'] })
      })

      it('leaves out only the protected field, with `rejectUnauthenticated: false`', async () => {
        const { expectBoth } = await setUp({ mode: 'protect-granular', rejectUnauthenticated: false })
        await expectBoth(async ({ run }) => [await run('Cost', {}, ADA), await run('Cost')].map(outcomeOf), [
          { data: { product: { name: 'Lamp', cost: 7 } } },
          {
            data: { product: { name: 'Lamp', cost: null } },
            errors: [{ message: UNAUTHORIZED, path: ['product', 'cost'] }],
          },
        ])
      })

      it('does not run a resolver that it leaves out', async () => {
        const { expectBoth } = await setUp({ mode: 'protect-granular', rejectUnauthenticated: false })
        await expectBoth(async ({ run, calls }) => ({ ...outcomeOf(await run('Drafts')), calls }), {
          data: { posts: [expect.objectContaining({ title: 'One' }), expect.objectContaining({ title: 'Two' })] },
          errors: [expect.objectContaining({ message: UNAUTHORIZED })],
          calls: ['Query.posts'],
        })
      })
    })
  })

  describe('useJWT', () => {
    const setUp = (options, before = () => []) => startBoth({
      app,
      route,
      documents: 'query Me { me product { name } } query Product { product { name } }',
      blog: () => ({
        typeDefs: 'type Query { me: String }',
        resolvers: { Query: { me: (_, __, { jwt }) => jwt?.payload.sub } },
      }),
      plugins: () => [...before(), useJWT({ signingKeyProviders: [createInlineSigningKeyProvider(KEY)], ...options })],
    })
    const bearer = token => ({ authorization: `Bearer ${token}` })
    const signedInAs = me => ({ data: { me, product: { name: 'Lamp' } } })

    it('gives resolvers the payload of each request\'s own token', async () => {
      const { expectBoth } = await setUp()
      for (const sub of ['ada', 'bob']) {
        await expectBoth(async ({ run }) => outcomeOf(await run('Me', {}, bearer(signToken({ sub })))), signedInAs(sub))
      }
    })

    it('refuses a token that is missing, expired, malformed or signed with another key', async () => {
      const { expectBoth } = await setUp()
      for (const [headers, status, message] of [
        [{}, 401, 'Unauthenticated'],
        [bearer(signToken({ sub: 'ada', exp: 1 })), 401, 'Unauthenticated'],
        [bearer('nonsense'), 400, 'Invalid authentication token provided'],
        [bearer(signToken({ sub: 'ada' }, 'another key')), 401, 'Unauthenticated'],
      ]) {
        const observe = async ({ run, calls }) => ({ ...refusalOf(await run('Product', {}, headers)), calls })
        await expectBoth(observe, { status, messages: [message], calls: [] })
      }
    })

    it('admits a guest where a token is optional', async () => {
      const { expectBoth } = await setUp({ reject: { missingToken: false } })
      await expectBoth(async ({ run }) => outcomeOf(await run('Me')), signedInAs(null))
    })

    it('reads a token from a cookie', async () => {
      const tokenLookupLocations = [extractFromCookie({ name: 'token' })]
      const { expectBoth } = await setUp({ tokenLookupLocations }, () => [useCookies()])
      const cookie = `theme=dark; token=${signToken({ sub: 'ada' })}`
      await expectBoth(async ({ run }) => outcomeOf(await run('Me', {}, { cookie })), signedInAs('ada'))
    })
  })

  describe('useCookies', () => {
    const setUp = () => startBoth({
      app,
      route,
      documents: 'query Theme { theme } mutation SignIn { signIn }',
      blog: () => ({
        typeDefs: 'type Query { theme: String } type Mutation { signIn: Boolean }',
        resolvers: {
          Query: { theme: async (_, __, { request }) => (await request.cookieStore.get('theme')).value },
          Mutation: {
            async signIn(_, __, { request }) {
              await request.cookieStore.set({ name: 'session', value: 'ada', expires: Date.UTC(2100, 0) })
              await request.cookieStore.set('seen', '1')
              return true
            },
          },
        },
      }),
      plugins: () => [useCookies()],
    })

    it('gives resolvers the visitor\'s cookies', async () => {
      const { expectBoth } = await setUp()
      const cookie = 'seen=1; theme=dark'
      await expectBoth(async ({ run }) => outcomeOf(await run('Theme', {}, { cookie })), { data: { theme: 'dark' } })
    })

    it('sends each cookie that a resolver sets', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(async ({ run }) => (await run('SignIn')).headers.getSetCookie(), [
        expect.stringMatching(/^session=ada;.*Expires=Fri, 01 Jan 2100/),
        expect.stringMatching(/^seen=1;/),
      ])
    })
  })
})
