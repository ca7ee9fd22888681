import { addVitePlugin, useNitro } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Compilation } from '../compiler'
import type { Generation } from '../nuxt/generation'
import { logger } from '../nuxt/generation'
import { listProblems } from '../problems'
import type { Project } from '../project'
import { placeOf } from './frames'

interface Socket {
  send: (payload: object) => void
}

const MAX_FRAMES = 10
const REBUILD_MS = 15_000

/** Tells the terminal and the open pages what each compilation has changed. */
export function addFeedback(project: Project, generation: Generation, nuxt: Nuxt): void {
  let socket: Socket | undefined

  function showOverlay(to: Socket | undefined, problems: string[] = []): void {
    const place = placeOf(problems[0] ?? '', project.rootDir)
    const error = { plugin: 'graphql', message: listProblems(problems), stack: '', id: place?.file, loc: place, frame: place?.frame }
    to?.send({ type: 'custom', event: 'graphql:problems', data: problems.length ? error : null })
  }

  addVitePlugin({
    name: 'nuxt-graphql-stitch:feedback',
    configureServer({ ws }) {
      // Nuxt may run a second Vite server, for SSR, which no browser connects to.
      ws.on('graphql:ready', (_, client) => {
        socket = ws as unknown as Socket
        showOverlay(client as unknown as Socket, generation.current()?.problems)
      })
    },
  })

  function reportProblems({ problems }: Compilation, before?: Compilation): void {
    if (problems.join() === (before?.problems.join() ?? '')) return
    showOverlay(socket, problems)
    if (!problems.length) return logger.success('The GraphQL problems are mended.')
    logger.error(listProblems(problems.map((problem, index) => index < MAX_FRAMES ? withFrame(problem) : problem)))
  }

  function withFrame(problem: string): string {
    // The logger takes backticks for markup and drops them, which would move the line over its caret.
    const frame = placeOf(problem, project.rootDir)?.frame.replaceAll('`', 'ˋ')
    return frame ? `${problem}\n${frame}` : problem
  }

  async function refetchChanged({ operations, sdl }: Compilation, before: Compilation): Promise<void> {
    const known = new Set(before.operations.map(({ hash }) => hash))
    const changed = operations.filter(({ hash }) => !known.has(hash)).map(({ name }) => name)
    if (!changed.length) return
    // The server takes new documents at once, and a new schema only once it is rebuilt.
    if (sdl !== before.sdl) {
      await new Promise<void>((resolve) => {
        setTimeout(resolve, REBUILD_MS).unref()
        useNitro().hooks.hookOnce('dev:reload', resolve)
      })
    }
    socket?.send({ type: 'custom', event: 'graphql:update', data: changed })
  }

  generation.onCompiled((current, before) => {
    reportProblems(current, before)
    if (before) refetchChanged(current, before)
    else if (current.sdl) logger.info(summarize(current, project, nuxt))
  })
}

function summarize({ operations, modules }: Compilation, { sources, options, isMocked, hasGraphiQL }: Project, nuxt: Nuxt): string {
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`
  const url = new URL(nuxt.options.app.baseURL.replace(/\/$/, '') + options.endpoint, nuxt.options.devServer.url)
  return [
    sources.length && `${count(sources.length, isMocked ? 'mocked source' : 'source')} (${sources.map(({ name }) => name).join(', ')})`,
    modules.length && count(modules.length, 'module'),
    count(operations.length, 'operation'),
    `${hasGraphiQL ? 'GraphiQL' : 'endpoint'} at ${url}`,
  ].filter(Boolean).join(', ')
}
