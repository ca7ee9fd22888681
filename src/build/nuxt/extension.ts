import type { Nuxt } from '@nuxt/schema'
import type { ModuleOptions } from '../../options'

/** What another Nuxt module can add. Paths are absolute. */
export interface GraphQLExtension {
  /** As under `graphql.schemas`. The app's source of the same name wins. */
  sources: NonNullable<ModuleOptions['schemas']>
  /** A folder or a single file each. The app's module of the same name wins. */
  modules: { name: string, path: string }[]
  /** Files or glob patterns. The app's operation of the same name wins. */
  documents: string[]
}

export interface ModuleHooks {
  /** Runs once, after every Nuxt module has been set up. */
  'graphql:extend': (extension: GraphQLExtension) => void | Promise<void>
}

declare module '@nuxt/schema' {
  interface NuxtHooks extends ModuleHooks {} // eslint-disable-line @typescript-eslint/no-empty-object-type
}

export async function collectExtension(nuxt: Nuxt): Promise<GraphQLExtension> {
  const extension: GraphQLExtension = { sources: {}, modules: [], documents: [] }
  await nuxt.callHook('graphql:extend', extension)
  return extension
}
