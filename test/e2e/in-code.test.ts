// The code of docs/in-code.md, from the packed module, with a layer, Apollo and the test helpers beside it.
import { cpSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import process from 'node:process'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { nuxt, run, startBuilt, startDev } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { filesIn, read, remove, ROOT, writeFiles } from '../helpers/files'
import { filesOfGuide, NPM_INSTALL, outside, TARBALL, versionOf } from '../helpers/package'
import { describeWith } from '../helpers/tools'

const PACKAGES = [
  'nuxt', 'graphql', 'typescript', 'vue-tsc', 'vitest', '@nuxt/test-utils', '@vue/test-utils', 'happy-dom',
  '@apollo/client', 'rxjs',
]

const guide = filesOfGuide('docs/in-code.md')
const texts = (page, selector) => expect.poll(() => page.locator(selector).allTextContents())

describeWith('chromium')('operations in code', { timeout: 300_000 }, () => {
  const root = outside()
  const open = useBrowser()

  beforeAll(async () => {
    const dependencies = Object.fromEntries(PACKAGES.map(name => [name, versionOf(name)]))
    dependencies['nuxt-graphql-stitch'] = `file:${TARBALL}`
    const references = ['app', 'server', 'shared'].map(name => ({ path: `./.nuxt/tsconfig.${name}.json` }))
    cpSync(join(ROOT, 'test/fixtures/in-code'), root, { recursive: true })
    renameSync(join(root, 'test/nuxt/handles.check.ts'), join(root, 'test/nuxt/handles.test.ts'))
    writeFiles(root, {
      ...guide,
      'vitest.config.ts': filesOfGuide('docs/testing.md')['vitest.config.ts'],
      'package.json': JSON.stringify({ private: true, type: 'module', dependencies }),
      'tsconfig.json': JSON.stringify({ files: [], references }),
    })
    await run('npm', NPM_INSTALL, { cwd: root })
  })

  function edit(file, from, to) {
    const before = read(root, file)
    expect(before).toContain(from)
    writeFiles(root, { [file]: before.replace(from, to) })
  }

  describe('in a production build', () => {
    let app
    const get = async path => (await fetch(app.url + path)).json()

    beforeAll(async () => {
      await nuxt(['build'], root)
      app = await startBuilt(root)
    })
    afterAll(() => app?.stop())

    it('render a component\'s fragment on the server', async () => {
      const page = await open(app.url)
      await texts(page, 'article').toEqual(['Tea, by Ada'])
      expect(page.calls).toEqual([])
    })

    it('run in every composable, and in a layer', async () => {
      const page = await open(`${app.url}/more`)
      await texts(page, '#count, #added').toEqual(['1', 'open '])
      await page.click('#next')
      await expect.poll(async () => JSON.parse(await page.textContent('#pages'))).toEqual([0, 1])
      await page.click('#add')
      await texts(page, '#count, #cached, #added').toEqual(['2', '1,2', 'open Jam'])
    })

    it('can be a value of a page\'s meta', async () => {
      await texts(await open(`${app.url}/meta`), 'p').toEqual(['Tea'])
    })

    it('refresh a selection after a mutation, with the version that the page was built with', async () => {
      const page = await open(`${app.url}/list`)
      await texts(page, 'i').toEqual(['Tea', 'Ada'])
      const [refetch] = await Promise.all([page.waitForRequest('**/op/Posts_*'), page.click('button')])
      await texts(page, 'p').toEqual(expect.arrayContaining(['Tea: new', 'Cake: new']))
      expect(refetch.url()).toMatch(/\/op\/Posts_[\da-f]{8}\?client=[\da-f]{8}&/)
    })

    it('are private under `server/`, and the only ones that `trustedOnly` admits', async () => {
      expect(await get('/api/authors')).toContain('Ada')
      const refusals = await Promise.all(['/op/Authors', '?query={posts{id}}'].map(path => get(`/api/graphql${path}`)))
      expect(refusals.map(({ errors }) => errors[0].extensions.code))
        .toEqual(['OPERATION_NOT_FOUND', 'UNTRUSTED_DOCUMENT'])
    })

    it('are cached by the server under their handle', async () => {
      const [name] = /Runs_\w{8}/.exec(read(root, '.nuxt/graphql/handles.d.ts'))
      const replies = [await get(`/api/graphql/op/${name}`), await get(`/api/graphql/op/${name}`)]
      expect(replies.map(({ data }) => data)).toEqual([{ runs: 1 }, { runs: 1 }])
    })

    it('leave no document and no selection in the browser\'s bundle', () => {
      const scripts = filesIn(join(root, '.output/public')).filter(file => file.endsWith('.js'))
      const bundle = scripts.map(file => read(file)).join('\n')
      expect(bundle).toMatch(/Posts_[\da-f]{8}/)
      expect(bundle).not.toMatch(/fragment PostCard|query Posts|query PostCount|NEWEST|\$args|Authors|not compiled/)
    })
  })

  it('have exact types', async () => {
    writeFiles(root, { 'app/checks.ts': read(ROOT, 'test/types/handles.ts') })
    onTestFinished(() => remove(join(root, 'app/checks.ts')))
    await nuxt(['typecheck'], root)
  })

  it('go to the test helpers', async () => {
    expect(await run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run'], { cwd: root })).toContain('3 passed')
  })

  describe('in development', () => {
    let app
    const allow = /Failed to load resource|left out/
    const types = () => expect.poll(() => read(root, '.nuxt/graphql/operations.d.ts'))

    async function openMarked(path) {
      const page = await open(app.url + path, { allow })
      await page.evaluate(() => window.isSamePage = true)
      return page
    }

    beforeAll(async () => {
      app = await startDev(root)
    })
    afterAll(() => app?.stop())

    it('serve a tag by name, and to Apollo', async () => {
      const page = await open(`${app.url}/apollo`)
      await page.click('button')
      await texts(page, 'p').toEqual(['Tea', 'Tea'])
    })

    it('follow a saved fragment in the types and the mounted query', async () => {
      const page = await openMarked('/')
      writeFiles(root, {
        'app/components/PostCard.vue': guide['app/components/PostCard.vue']
          .replace('author { name }', 'author { name } comments { text }')
          .replace('</article>', ' ({{ post.comments?.length }})</article>'),
      })
      await texts(page, 'article').toEqual(['Tea, by Ada (2)'])
      await types().toMatch(/PostCardFragment = \{[^\n]*comments/)
      expect(await page.evaluate(() => window.isSamePage)).toBe(true)
    })

    it('have the server know a changed selection before the page asks for it', async () => {
      const page = await openMarked('/list')
      const statuses = []
      page.on('response', response => response.url().includes('/op/') && statuses.push(response.status()))
      edit('app/utils/posts.ts', 'NEWEST', 'OLDEST')
      await texts(page, 'p').toEqual(['Tea: old'])
      expect([new Set(statuses), await page.evaluate(() => window.isSamePage)]).toEqual([new Set([200]), true])
    })

    it('show a mistake at its line in the component, until it is mended', async () => {
      const page = await openMarked('/')
      edit('app/pages/index.vue', '{ id ...', '{ idd ...')
      const problem = 'app/pages/index.vue:10:28  Cannot query field "idd" on type "Post". Did you mean "id"?'
      await expect.poll(() => app.output).toContain(problem)
      await texts(page, 'vite-error-overlay .message-body').toEqual([expect.stringContaining(problem)])

      edit('app/pages/index.vue', '{ idd ...', '{ id ...')
      await expect.poll(() => page.locator('vite-error-overlay').count()).toBe(0)
      await texts(page, 'article').toEqual([expect.stringContaining('Tea, by Ada')])
    })

    it('are warned of in a template', async () => {
      edit('app/pages/apollo.vue', '@click="askApollo"', `@click="selectQuery('runs')"`)
      await open(`${app.url}/apollo`)
      await expect.poll(() => app.output).toMatch(/apollo.vue {2}The build does not read `?selectQuery\(\)`? in a templ/)
    })

    it('follow a saved handler, which answers all the while', async () => {
      const statuses = new Set()
      async function ask() {
        const response = await fetch(`${app.url}/api/first`)
        statuses.add(response.status)
        return response.text()
      }
      await expect.poll(ask).toContain('Ada')
      edit('server/api/first.ts', 'author: { name: true }', 'title: true')
      await expect.poll(ask, { timeout: 60_000 }).toContain('Tea')
      expect(statuses).toEqual(new Set([200]))
    })
  })
})
