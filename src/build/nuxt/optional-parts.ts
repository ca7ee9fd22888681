import { addVitePlugin } from '@nuxt/kit'
import { join } from 'pathe'
import { isInside } from '../files'
import type { Project } from '../project'

/** Each file of `runtime/app/optional`, and what an app writes to use it. */
const SIGNS = {
  'cached-data': /\bgetCachedData\b/,
  'middleware': /\bmiddleware\b/,
  'optimistic': /\boptimistic\b/,
  'outcome-hooks': /graphql:(?:error|response)/,
  'polling': /\bpollInterval\b/,
  'refetch-on': /\brefetchOn\b/,
}

const USES_MODULE = /\b(?:use|fetch)GraphQL|graphql:(?:error|response)/

export const APP_SCRIPT = /\.(?:vue|[cm]?[jt]sx?)(?:\?.*type=script.*)?$/

/** Has each module of the browser's bundle import the code for the options that it names, so that none loads late. */
export function addOptionalParts({ runtimeDir }: Project): void {
  const importOf = (part: string): string => `import ${JSON.stringify(join(runtimeDir, 'app/optional', part))}`
  addVitePlugin({
    name: 'nuxt-graphql-stitch:optional-parts',
    enforce: 'post',
    transform: {
      filter: { id: APP_SCRIPT, code: USES_MODULE },
      handler(code, id) {
        const named = isInside(id, runtimeDir) ? [] : partsNamedIn(code)
        // Nothing before the end moves, so the source map holds.
        if (named.length) return { code: [code, ...named.map(importOf)].join('\n'), map: null }
      },
    },
  }, { server: false })
}

export function partsNamedIn(code: string): string[] {
  if (!USES_MODULE.test(code)) return []
  return Object.entries(SIGNS).filter(([, sign]) => sign.test(code)).map(([part]) => part)
}
