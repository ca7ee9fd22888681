import { mkdirSync, rmSync } from 'node:fs'
import { pack } from './pack'
import { SCRATCH } from './paths'

// Builds are shared between the suites of one run, and never between runs.
export default function setup() {
  rmSync(SCRATCH, { recursive: true, force: true })
  mkdirSync(SCRATCH)
  pack()
}
