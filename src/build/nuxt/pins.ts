import { addVitePlugin } from '@nuxt/kit'
import { join } from 'pathe'
import type { OperationSummary } from '../compiler'
import { isInside } from '../files'
import type { Project } from '../project'
import type { Generation } from './generation'
import { APP_SCRIPT } from './optional-parts'

const PIN_LENGTH = 8
// A helper may be handed the client of `useGraphQL`, or get it from a plugin.
const MAY_CALL = /\b(?:use|fetch)GraphQL|\b(?:query|mutate|prefetch)\)?\(/

/** Has each module of the browser's bundle record the versions of the operations that it names. */
export function addPins(project: Project, generation: Generation): void {
  const table = join(project.runtimeDir, 'app/transport/pins')

  function handler(code: string, id: string): { code: string, map: null } | undefined {
    const pins = isInside(id, project.runtimeDir) ? undefined : pinsIn(code, generation.current()!.operations)
    if (!pins) return
    const addition = [
      `import { pins as __graphqlPins } from ${JSON.stringify(table)}`,
      `Object.assign(__graphqlPins, ${JSON.stringify(pins)})`,
    ]
    // Nothing before the end moves, so the source map holds.
    return { code: [code, ...addition].join('\n'), map: null }
  }

  // By the time that Vite asks for its plugins, the documents have been scanned.
  addVitePlugin(() => {
    const withHandles = new Set(generation.current()?.filesWithCalls)
    const mayName = (code: string, id: string): boolean => withHandles.has(id.split('?')[0]!) || MAY_CALL.test(code)
    return {
      name: 'nuxt-graphql-stitch:pins',
      enforce: 'post',
      transform: {
        // A module that only exports handles has nothing in its text to be known by.
        filter: { id: APP_SCRIPT, code: withHandles.size ? undefined : MAY_CALL },
        handler: (code, id) => mayName(code, id) ? handler(code, id) : undefined,
      },
    }
  }, { server: false })
}

export function pinsIn(code: string, operations: OperationSummary[]): Record<string, string> | undefined {
  const strings = new Set(Array.from(code.matchAll(/(["'`])(\w+)\1/g), match => match[2]))
  const named = operations.filter(operation => !operation.private && strings.has(operation.name))
  return named.length ? Object.fromEntries(named.map(({ name, hash }) => [name, hash.slice(0, PIN_LENGTH)])) : undefined
}
