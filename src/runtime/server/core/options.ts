export interface Limits {
  bodyBytes: number
  uploadBytes: number
  tokens: number
  depth: number
  aliases: number
  batch: number
  streams: number
  streamBufferBytes: number
}

export interface ServerOptions {
  endpoint: string
  dev: boolean
  introspection: boolean
  trustedOnly: boolean
  /** Whether a module has hooks, so that GraphQL loads with the server and not with the first operation. */
  hasStartup?: boolean
  cors: false | { origin: string[], credentials: boolean }
  limits: Limits
}

/** For a switch in the environment, which Nitro may have parsed into a number or a boolean. */
export function isSwitchedOn(value: unknown): boolean {
  return ['1', 'true'].includes(String(value))
}
