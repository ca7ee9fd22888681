/**
 * Runs an operation on random schemas until all its work is over, abandoned work included. Gives its `outcome`,
 * the `calls` that it added to `log`, and the reasons of the rejections that it left `unhandled`.
 *
 * graphql-js leaves one when an item of a list fails at once and an earlier item fails later. Vitest would fail the
 * whole run for that, so its listeners are set aside meanwhile, and the caller decides. Calls must not overlap.
 */
export async function observe(log, run) {
  const unhandled = []
  const collect = reason => unhandled.push(String(reason))
  const listeners = process.listeners('unhandledRejection')
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', collect)
  try {
    const outcome = await run()
    await settle()
    return { outcome, calls: log.splice(0), unhandled }
  }
  finally {
    process.off('unhandledRejection', collect)
    for (const listener of listeners) process.on('unhandledRejection', listener)
  }
}

/** Random schemas wait only for microtasks and `nextTick`, so one turn of the event loop ends their work. */
export const settle = () => new Promise(resolve => setImmediate(resolve))

/** Whether a path leads to a place in the data, and not into a part that became null. */
export function isInData(data, path) {
  const holder = path.slice(0, -1).reduce((value, key) => value?.[key], data)
  return holder != null
}

/** Whether the failure of a non-null field or item made something above it null. */
export function hasBubbled({ data, errors = [] }) {
  return data !== undefined && errors.some(({ path }) => !isInData(data, path))
}
