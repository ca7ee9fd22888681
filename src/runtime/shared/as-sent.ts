import { isRecord, toJSON } from './records'
import { hasFiles } from './wire'

/** What a server gets of a value: what JSON leaves of it, with the files still in their places. */
export function asSent(value: unknown): unknown {
  if (value instanceof Blob) return value
  if (!hasFiles(value)) return value === undefined ? value : JSON.parse(toJSON(value))
  if (!isRecord(value)) return Array.from(value as unknown[], asSent)
  const defined = Object.entries(value).filter(([, item]) => item !== undefined)
  return Object.fromEntries(defined.map(([key, item]) => [key, asSent(item)]))
}
