import { getLayerDirectories } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { resolve } from 'pathe'
import type { Host } from '../project'

export function describeHost(nuxt: Nuxt, runtimeDir: string): Host {
  const { alias, appDir, buildDir, dev, test, app, _nitroMajor } = nuxt.options
  const layers = getLayerDirectories(nuxt).map(({ root, app, server, shared }) =>
    ({ root: resolve(root), app: resolve(app), server: resolve(server), shared: resolve(shared) }))
  return {
    layers: layers as Host['layers'],
    alias,
    buildDir,
    runtimeDir: resolve(runtimeDir),
    frameworkDir: appDir,
    dev,
    test,
    adapter: _nitroMajor === 3 ? 'web' : 'h3',
    assetsURL: `/${app.baseURL}/${app.buildAssetsDir}/`.replace(/\/+/g, '/'),
  }
}
