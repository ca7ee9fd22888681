import { mkdirSync, writeFileSync } from 'node:fs'
import { addVitePlugin } from '@nuxt/kit'
import { join } from 'pathe'
import type { Catalog } from '../../runtime/server/core/mistakes'
import { findMistakes } from '../../runtime/server/core/mistakes'
import type { Attempt } from '../../runtime/shared/mistakes'
import type { Compilation } from '../compiler'
import { findLeftOut } from '../documents/left-out'
import type { Generation } from '../nuxt/generation'
import { logger } from '../nuxt/generation'
import type { Project } from '../project'

interface Page {
  send: (event: string, message: string) => void
}

/** Checks the calls that open pages report, and tells the terminal and that page what is wrong with them. */
export function addMistakeChecks(project: Project, generation: Generation): void {
  let catalog = Promise.resolve<Catalog | undefined>(undefined)

  /** Nitro checks SSR's calls and its own, and reads the file for that. */
  async function describe(compilation: Compilation): Promise<Catalog> {
    const leftOut = await findLeftOut(project, compilation)
    mkdirSync(project.outputDir, { recursive: true })
    writeFileSync(join(project.outputDir, 'left-out.json'), JSON.stringify(leftOut))
    return { operations: compilation.operations, leftOut }
  }
  generation.onCompiled((compilation) => {
    catalog = catalog.then(() => describe(compilation)).catch(error => void logger.warn(error))
  })

  const told = new WeakMap<Page, Set<string>>()
  async function check(attempt: Attempt, page: Page): Promise<void> {
    const current = await catalog
    const before = told.get(page) ?? new Set()
    told.set(page, before)
    for (const mistake of current ? findMistakes(attempt, current) : []) {
      if (before.has(mistake)) continue
      before.add(mistake)
      logger.error(mistake)
      page.send('graphql:mistake', mistake)
    }
  }

  addVitePlugin({
    name: 'nuxt-graphql-stitch:mistakes',
    configureServer({ ws }) {
      ws.on('graphql:call', (attempt: Attempt, page) => check(attempt, page).catch(error => logger.warn(error)))
      ws.on('graphql:unread', (message: string) => logger.warn(String(message)))
    },
  })
}
