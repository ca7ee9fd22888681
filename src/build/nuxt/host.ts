import { getLayerDirectories } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { resolve } from 'pathe'
import type { Host } from '../project'

export function describeHost(nuxt: Nuxt, runtimeDir: string): Host {
  const { alias, buildDir, dev } = nuxt.options
  const layers = getLayerDirectories(nuxt).map(({ root, server }) => ({ root: resolve(root), server: resolve(server) }))
  return { layers: layers as Host['layers'], alias, buildDir, runtimeDir, dev }
}
