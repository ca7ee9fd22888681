import { remove, SCRATCH } from './files'

// Builds are shared between the suites of one run, and never between runs.
export default function setup() {
  remove(SCRATCH)
}
