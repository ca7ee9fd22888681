import { join } from 'node:path'
import process from 'node:process'
import { expect, it } from 'vitest'
import { useBrowser } from '../helpers/browser'
import { expectToWork, expectVisitorsApart, useDeployedApp } from '../helpers/deployed'
import { read, writeFiles } from '../helpers/files'
import { describeWith } from '../helpers/tools'

const NODE = `node-${process.platform}-${process.arch}`
const MISSPELT = `export default defineEventHandler((event): unknown => useServerGraphQLQuery(event, 'Farr' as never))`

describeWith('chromium')('the packed module', { timeout: 400_000 }, () => {
  const app = useDeployedApp({ nuxt: '~4.4.0', [NODE]: '^20.19.0' })
  const open = useBrowser()

  it('builds and runs on Node 20 with Nuxt 4.4', async () => {
    const node = join(app.root, 'node_modules', NODE, 'bin/node')
    expect(await app.nuxt(['build'], {}, node)).toContain('Nuxt 4.4')
    const url = await app.serve({ command: node })
    await expectToWork(open, url)
    await expectVisitorsApart(url)
  })

  it('builds and runs on Nitro 3', async () => {
    await app.install({ '@nuxt/nitro-v3-server': '4.7.1', 'nuxt': '4.7.1', 'nitro': '3.0.261103-rc' })
    writeFiles(app.root, { 'server/api/misspelt.ts': MISSPELT })
    const output = await app.nuxt(['build'])
    expect(output).toContain('Nitro 3')
    expect(output).toContain('There is no operation "Farr". Did you mean "Far"?')
    const url = await app.serve()
    await expectToWork(open, url)
    await expectVisitorsApart(url)
    const post = (body, headers) => fetch(`${url}/api/graphql/op/Ping`, { method: 'POST', body, duplex: 'half', headers: { 'content-type': 'application/json', ...headers } })
    expect([(await post(ReadableStream.from([Buffer.alloc(3e6, ' ')]))).status, (await post('{}', { 'content-type': 'text/plain', 'origin': 'https://evil.example' })).status]).toEqual([413, 403])
  })

  it('prerenders on Nitro 3', async () => {
    expect(await app.nuxt(['generate'])).toContain('Nitro 3')
    expect(read(app.root, '.output/public/index.html')).toContain('Hello! 10 layer')
  })
})
