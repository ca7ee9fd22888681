import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { nuxt, startBuilt } from '../helpers/apps'
import { useBrowser } from '../helpers/browser'
import { read, ROOT, SCRATCH, writeFiles } from '../helpers/files'
import { describeWith } from '../helpers/tools'

describeWith('chromium')('the playground', () => {
  const open = useBrowser()
  let app

  beforeAll(async () => {
    const root = join(SCRATCH, 'playground')
    cpSync(join(ROOT, 'playground'), root, { recursive: true, filter: path => !/\/(?:\.nuxt|\.output|node_modules)$/.test(path) })
    await nuxt(['build'], writeFiles(root, { 'nuxt.config.ts': read(root, 'nuxt.config.ts').replaceAll('\'../src/', '\'../../../src/') }))
    app = await startBuilt(root)
  })
  afterAll(() => app?.stop())

  const text = (page, selector) => expect.poll(() => page.textContent(selector))

  it('shows each feature', async () => {
    const page = await open(app.url)
    await page.fill('#name', 'Nuxt')
    await text(page, '#hello').toBe('Hello, Nuxt!')
    await text(page, '#time').toMatch(/\d:\d\d/)
    await text(page, '#summary').toContain('"products": 10')
    await text(page, '#partial').toBe('weather: The weather station is closed.')

    await text(page, '#latest').toMatch(/The latest review gives \w.* 5 stars/)
    await page.click('#more')
    await text(page, '#products').toMatch(/Moka pot.*4\.7 \(3\).*Chopsticks/)
    await page.click('.tile')
    await text(page, '#chosen').toContain('Moka pot came from')

    await page.fill('#note', 'A note').then(() => page.press('#note', 'Enter'))
    await text(page, '#notes').toContain('A note Guest')
    await page.setInputFiles('#file', { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('abc') })
    await text(page, '#upload').toBe('a.txt: 3 bytes of text/plain')
  })

  it('prefetches a product when its link is pointed at, and opens it with no other request', async () => {
    const page = await open(app.url)
    await page.hover('#links a')
    await text(page, '#links a').toContain('✓')
    await page.click('#links a')
    await text(page, '#product').toContain('Moka pot')
    expect(page.calls.filter(name => name === 'Product')).toHaveLength(1)
  })

  it('shows a rep their own orders, and an admin all', async () => {
    const page = await open(`${app.url}/orders`)
    await page.click('#sign-in-Ada')
    await text(page, '#total').toBe('€1715')
    expect(await page.textContent('#orders')).not.toContain('Alan')
    await page.fill('#amount', '-5').then(() => page.press('#amount', 'Enter'))
    await text(page, '.error').toContain('may not write these values')
    await page.fill('#amount', '5').then(() => page.press('#amount', 'Enter'))
    await text(page, '#total').toBe('€1720')
    await page.click('#sign-in-Grace')
    await text(page, '#total').toBe('€4280')
  })
})
