let bridge: Promise<typeof import('./bridge')> | undefined

/** The schemas load with the first operation, not with the server. */
export function loadBridge(): Promise<typeof import('./bridge')> {
  return bridge ??= import('./bridge')
}
