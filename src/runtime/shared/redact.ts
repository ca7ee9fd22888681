import { isRecord } from './records'

const SECRET_NAME = /pass(?:word|phrase|code|wd)|^pass$|secret|token|authorization|cookie|credential|session|jwt|(?:api|access|private)[_-]?key/i

/** A copy for the DevTools tab, without the values whose names say that they are secret. */
export function redact(value: unknown): unknown {
  if (value instanceof Blob) return `[file of ${value.size} bytes]`
  if (Array.isArray(value)) return value.map(redact)
  return isRecord(value) ? Object.fromEntries(Object.entries(value).map(([name, item]) => [name, SECRET_NAME.test(name) ? '[redacted]' : redact(item)])) : value
}
