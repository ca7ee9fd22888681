import { isRecord } from '../../shared/records'
import type { Limits } from '../core/options'
import { badRequest, pastLimit } from '../core/errors'
import { parseJSON } from '../pipeline/limits/variables'

// Each part costs far more memory than its bytes.
const MAX_PARTS = 1000

/** The `operations` of a GraphQL multipart request, with its files in their places. */
export async function parseMultipart(bytes: Buffer, contentType: string, limits: Limits): Promise<unknown> {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1]
  if (boundary) checkPartCount(bytes, `--${boundary}`)

  const form = await new Response(bytes as BodyInit, { headers: { 'content-type': contentType } }).formData()
    .catch(() => Promise.reject(badRequest('The body is not valid multipart data.')))
  const field = (name: string): unknown => {
    const text = form.get(name) ?? (name === 'map' ? '{}' : undefined)
    if (typeof text !== 'string') throw badRequest(`The multipart field "${name}" is missing.`)
    if (text.length > limits.bodyBytes) {
      throw pastLimit(`The multipart field "${name}" is too large`, 'bodyBytes', limits, 413)
    }
    return parseJSON(text, `The multipart field "${name}"`)
  }

  const operations = field('operations')
  const map = field('map')
  if (!isRecord(map)) throw badRequest('The multipart field "map" must be an object.')
  let size = 0
  for (const [key, paths] of Object.entries(map)) {
    const file = form.get(key)
    if (!(file instanceof Blob) || !Array.isArray(paths)) {
      throw badRequest(`The multipart field "map" names "${key}", which is not a file with a list of paths.`)
    }
    // A resolver reads a file once for each of its places.
    size += file.size * paths.length
    if (size > limits.uploadBytes) throw pastLimit('The files are too large', 'uploadBytes', limits, 413)
    for (const path of paths) place(operations, String(path), file)
  }
  return operations
}

function checkPartCount(bytes: Buffer, delimiter: string): void {
  let parts = 0
  for (let at = bytes.indexOf(delimiter); at >= 0; at = bytes.indexOf(delimiter, at + 1)) {
    // Two of the parts are "operations" and "map".
    if (parts > MAX_PARTS + 2) throw badRequest(`A request may hold at most ${MAX_PARTS} files.`)
    parts++
  }
}

// Only a null that is already there can be replaced, so a path can neither reach a prototype nor stretch a list.
function place(operations: unknown, path: string, file: Blob): void {
  const keys = path.split('.')
  const last = keys.pop()!
  const parent = keys.reduce(ownValue, operations)
  if (ownValue(parent, last) !== null) {
    throw badRequest(`The multipart field "map" points at "${path}", where "operations" has no null.`)
  }
  Object.defineProperty(parent, last, { value: file })
}

function ownValue(owner: unknown, key: string): unknown {
  if (!owner || typeof owner !== 'object') return
  return Object.hasOwn(owner, key) ? Reflect.get(owner, key) : undefined
}
