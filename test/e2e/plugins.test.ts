import { createSchema } from 'graphql-yoga'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { built, startBuilt } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { filesIn, read } from '../helpers/files'
import { listen, yogaFor } from '../helpers/servers'
import { describeWith } from '../helpers/tools'

let root, app, shop, env

beforeAll(async () => {
  root = await built('plugins')
  const resolvers = { Query: { product: () => 'Teapot' } }
  shop = await listen(yogaFor(createSchema({ typeDefs: read(root, 'server/shop.graphql'), resolvers })))
  env = { NUXT_GRAPHQL_SCHEMAS_SHOP_URL: shop.url }
  app = await startBuilt(root, { env })
})
afterAll(() => Promise.all([app?.stop(), shop?.close()]))

const render = ({ url }, cookie = '') => fetch(url, { headers: { cookie, 'accept-encoding': 'gzip' } })

it('renders a page through the plugins, for each visitor', async () => {
  const [guest, owner] = [await render(app), await render(app, 'user=ada; visits=4')]
  expect(await guest.text()).toContain('Owners only, Teapot, visit 1')
  expect(await owner.text()).toContain('Secret, Teapot, visit 5')
  expect(owner.headers.getSetCookie()).toEqual([expect.stringMatching(/^visits=5/)])
})

it('gives the same page where code cannot be generated, and disposes of the plugins at the end', async () => {
  const strict = await startBuilt(root, { env, args: ['--disallow-code-generation-from-strings'] })
  for (let count = 0; count < 3; count++) {
    expect(await (await render(strict, 'user=ada')).text()).toContain('Secret, Teapot, visit 1')
  }
  await strict.stop('SIGTERM')
  expect(strict.output).toContain('The plugins were disposed of.')
})

it('has Nitro\'s closures on the event wrapped', () => {
  const [nitro] = filesIn(`${root}/.output/server/chunks`).filter(file => file.endsWith('/nitro.mjs'))
  expect(read(nitro)).toContain('event.fetch = Object(')
})

describeWith('chromium')('in a browser', () => {
  const open = useBrowser()

  it('refreshes from a compressed reply', async () => {
    const signIn = page => page.context().addCookies([{ name: 'user', value: 'ada', url: app.url }])
    const page = await open(app.url, { before: signIn })
    const [reply] = await Promise.all([page.waitForResponse('**/op/Page?*'), page.click('button')])
    expect(reply.headers()).toMatchObject({ 'content-encoding': 'gzip', 'vary': 'Accept-Encoding' })
    await expect.poll(() => page.innerText('#text')).toBe('Secret, Teapot, visit 2')
  })
})
