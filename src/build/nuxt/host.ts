import { getLayerDirectories } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { resolve } from 'pathe'
import type { Host } from '../project'

export function describeHost(nuxt: Nuxt, runtimeDir: string): Host {
  const { alias, buildDir, dev, test, app, _nitroMajor } = nuxt.options
  const layers = getLayerDirectories(nuxt).map(({ root, server }) => ({ root: resolve(root), server: resolve(server) }))
  return {
    layers: layers as Host['layers'],
    alias,
    buildDir,
    runtimeDir: resolve(runtimeDir),
    dev,
    test,
    adapter: _nitroMajor === 3 ? 'web' : 'h3',
    assetsURL: `/${app.baseURL}/${app.buildAssetsDir}/`.replace(/\/+/g, '/'),
  }
}
