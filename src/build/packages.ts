import { createRequire } from 'node:module'
import { join } from 'pathe'
import type { Project } from './project'

/** Whether the runtime can import an optional peer. */
export function isInstalled(name: string, { runtimeDir }: Pick<Project, 'runtimeDir'>): boolean {
  try {
    return !!createRequire(join(runtimeDir, 'index.js')).resolve(name)
  }
  catch {
    return false
  }
}
