import { chromium } from 'playwright-core'
import { afterAll, expect, onTestFinished } from 'vitest'
import { findTool } from './tools'

export const hydrated = page => page.waitForFunction(() => window.useNuxtApp?.().isHydrating === false)

/** Gives a function that opens pages, each as a new visitor. A page that logs a warning or an error fails its test. */
export function useBrowser() {
  let browser
  afterAll(() => browser?.close())

  return async function open(url, { before, allow = /Failed to load resource/ } = {}) {
    browser ??= await chromium.launch({ executablePath: findTool('chromium'), args: ['--no-sandbox', '--no-proxy-server', '--disable-background-networking'] })
    const context = await browser.newContext()
    const page = await context.newPage()
    const problems = []
    page.on('console', message => ['error', 'warning'].includes(message.type()) && problems.push(message.text()))
    page.on('pageerror', error => problems.push(error.message))
    onTestFinished(async () => {
      // A route's handler may still be fetching, and would reject with nobody to hear it.
      if (!page.isClosed()) await page.unrouteAll({ behavior: 'ignoreErrors' })
      await context.close()
      expect(problems.filter(problem => !allow.test(problem))).toEqual([])
    })

    /** The names of the operations that the page has asked for. */
    page.calls = []
    page.on('request', request => page.calls.push(...request.url().match(/(?<=\/op\/)\w+/) ?? []))
    await before?.(page)
    await page.goto(url)
    await hydrated(page)
    return page
  }
}

/** Lets the server answer an operation, and keeps each reply from the page until the test releases it. */
export async function holdReplies(page, name) {
  const held = []
  await page.route(`**/op/${name}?*`, async (route) => {
    const response = await route.fetch()
    held.push(() => route.fulfill({ response }).catch(() => {}))
  })
  return { held, count: count => expect.poll(() => held.length).toBe(count) }
}
