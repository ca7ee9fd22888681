// `graphql` and `selectQuery` are names that an app may already auto-import for itself. Then they stay its own.
import { addImports, addServerImports, useNitro } from '@nuxt/kit'
import type { Nuxt, NuxtHooks } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { join, normalize } from 'pathe'
import { MACROS } from '../code/calls'
import type { IsOurs } from '../code/reader'
import { isInside } from '../files'
import type { Project } from '../project'

type Unimport = Parameters<NuxtHooks['imports:context']>[0]
type Import = Awaited<ReturnType<Unimport['getImports']>>[number]

// Below that of any layer.
const PRIORITY = -1000

/** Call this during setup, since Nuxt announces its auto-imports only once. */
export function followAppImports(nuxt: Nuxt): () => Promise<Import[]> {
  let unimport: Unimport | undefined
  nuxt.hook('imports:context', context => void (unimport = context))
  return async () => await unimport?.getImports() ?? []
}

export function addMacroImports(project: Project, appImports: () => Promise<Import[]>, nuxt: Nuxt): IsOurs {
  const from = join(project.runtimeDir, 'macros')
  const entries = (): Import[] => MACROS.map(name => ({ name, from, priority: PRIORITY }))
  addImports(entries())
  addServerImports(entries())

  // Kept, since Vitest compiles after Nuxt has closed.
  let nitro: Nitro | undefined
  async function serverImports(): Promise<Import[]> {
    if (project.adapter !== 'h3') return await nuxt.serverBuild.imports?.() ?? []
    nitro ??= useNitro() as unknown as Nitro
    return await nitro.unimport?.getImports() ?? []
  }

  const isOurEntry = (entry: Import): boolean => normalize(entry.from).startsWith(from)
  const hasNamesake = (imports: Import[], macro: string): boolean => imports.some(entry =>
    (entry.as ?? entry.name) === macro && !entry.type && !entry.disabled && !isOurEntry(entry))

  /** The app's type check sees the globals of both sides, and ours must not hide the app's own there. */
  async function withdrawGlobalTypes(): Promise<void> {
    const imports = [...await appImports(), ...await serverImports()]
    for (const entry of imports.filter(isOurEntry)) entry.dtsDisabled = hasNamesake(imports, entry.name)
  }
  nuxt.hook('app:resolve', withdrawGlobalTypes)
  nuxt.hook('prepare:types', withdrawGlobalTypes)

  return async (macro, file) => {
    const isOnServer = project.layers.some(({ server }) => isInside(file, server))
    return !hasNamesake(await (isOnServer ? serverImports() : appImports()), macro)
  }
}
