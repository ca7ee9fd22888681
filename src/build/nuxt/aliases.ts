import type { Nuxt } from '@nuxt/schema'
import { join } from 'pathe'
import type { Project } from '../project'

/** `#graphql/*` is for users. `#graphql-stitch/*` is how our runtime reaches the generated modules. */
export function addAliases(project: Project, nuxt: Nuxt): void {
  const generated = (name: string): string => join(project.outputDir, name)

  Object.assign(nuxt.options.alias, {
    '#graphql/registry': generated('registry'),
    '#graphql/operations': generated('operations'),
    ...project.options.codegen.zod && { '#graphql/zod': generated('zod') },
    '#graphql-stitch/app': generated('app'),
    '#graphql-stitch/handles': generated('handles'),
  })

  const serverOnly = {
    '#graphql/schema': generated('schema'),
    '#graphql/context': generated('context'),
    '#graphql/resolvers': generated('resolvers'),
    '#graphql/middleware': join(project.runtimeDir, 'server/remote/middleware'),
    '#graphql-stitch/server': generated('server'),
    '#graphql-stitch/platform': join(project.runtimeDir, 'server/http', project.adapter, 'platform'),
    '#graphql-stitch/request': join(project.runtimeDir, 'server/http', project.adapter, 'request'),
    '#graphql-stitch/options': generated('options'),
    '#graphql-stitch/pubsub': generated('pubsub'),
  }
  nuxt.options.nitro.alias = { ...nuxt.options.nitro.alias, ...serverOnly }

  // The app's type check follows `$fetch` into the server's handlers. Its bundler gets none of these.
  nuxt.hook('prepare:types', ({ tsConfig }) => {
    for (const [alias, path] of Object.entries(serverOnly)) tsConfig.compilerOptions!.paths![alias] = [path]
  })
  // `#graphql/resolvers` imports its types, also where a package manager does not hoist.
  nuxt.options.typescript.hoist.push('graphql')
}
