import process from 'node:process'
import { describe } from 'vitest'
import { findTool, TOOLS } from '../../scripts/tools.mjs'

export { findTool }

/** A `describe` that is skipped without these programs, except in CI, where that is a failure. */
export function describeWith(...names) {
  const missing = names.filter(name => !findTool(name)).map(name => TOOLS[name].debian)
  if (missing.length && process.env.CI === 'true') throw new Error(`Missing programs. Run: apt-get install ${missing.join(' ')}`)
  return describe.skipIf(missing.length)
}
