import { addPlugin, addServerHandler, addServerPlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { join } from 'pathe'
import type { Generation } from '../nuxt/generation'
import type { Project } from '../project'
import { addFeedback } from './feedback'
import { addMistakeChecks } from './mistakes'
import { watchProject } from './watch'

/** Everything that exists only in development. */
export function addDevelopment(project: Project, generation: Generation, nuxt: Nuxt): void {
  watchProject(project, generation, nuxt)
  addFeedback(project, generation, nuxt)
  addMistakeChecks(project, generation)
  addPlugin({ src: join(project.runtimeDir, 'app/dev/plugin'), mode: 'client' })
  addServerPlugin(join(project.runtimeDir, 'server/http/dev/plugin'))

  const route = `${project.options.endpoint}/devtools`
  addServerHandler({ route, handler: join(project.runtimeDir, 'server/http/nitro/handlers/devtools'), lazy: true })
  const tab = { name: 'graphql', title: 'GraphQL', icon: 'carbon:data-structured', view: { type: 'iframe', src: nuxt.options.app.baseURL.replace(/\/$/, '') + route } }
  nuxt.hook('devtools:customTabs' as never, ((tabs: object[]) => void tabs.push(tab)) as never)
}
