import { join } from 'node:path'

export const ROOT = join(import.meta.dirname, '../..')
export const SCRATCH = join(ROOT, 'test/.tmp')
