/**
 * The versions of the operations that the loaded code names. In a production build, each module that
 * names one adds it here, so that the server can tell a page from an older deployment that it has changed.
 */
export const pins: Record<string, string | undefined> = Object.create(null)
