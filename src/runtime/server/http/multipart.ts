import { isRecord } from '../../shared/records'
import type { Limits } from '../core/options'
import { badRequest, pastLimit } from '../core/errors'
import { parseJSON } from '../pipeline/limits/variables'

// Each part costs far more memory than its bytes.
const MAX_PARTS = 1000

/** The `operations` of a GraphQL multipart request, with its files in their places. */
export async function parseMultipart(bytes: Buffer, contentType: string, limits: Limits): Promise<unknown> {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1]
  for (let [at, parts] = [0, 0]; boundary && (at = bytes.indexOf(`--${boundary}`, at) + 1); parts++) {
    if (parts > MAX_PARTS + 2) throw badRequest(`A request may hold at most ${MAX_PARTS} files.`)
  }

  const form = await new Response(bytes as BodyInit, { headers: { 'content-type': contentType } }).formData()
    .catch(() => Promise.reject(badRequest('The body is not valid multipart data.')))
  const field = (name: string): unknown => {
    const text = form.get(name) ?? (name === 'map' ? '{}' : undefined)
    if (typeof text !== 'string') throw badRequest(`The multipart field "${name}" is missing.`)
    if (text.length > limits.bodyBytes) throw pastLimit(`The multipart field "${name}" is too large`, 'bodyBytes', limits, 413)
    return parseJSON(text, `The multipart field "${name}"`)
  }

  const [operations, map] = [field('operations'), field('map')]
  if (!isRecord(map)) throw badRequest('The multipart field "map" must be an object.')
  let size = 0
  for (const [key, paths] of Object.entries(map)) {
    const file = form.get(key)
    if (!(file instanceof Blob) || !Array.isArray(paths)) throw badRequest(`The multipart field "map" names "${key}", which is not a file with a list of paths.`)
    // A resolver reads a file once for each of its places.
    if ((size += file.size * paths.length) > limits.uploadBytes) throw pastLimit('The files are too large', 'uploadBytes', limits, 413)
    for (const path of paths) place(operations, String(path), file)
  }
  return operations
}

// Only a null that is already there can be replaced, so a path can neither reach a prototype nor stretch a list.
function place(operations: unknown, path: string, file: Blob): void {
  const keys = path.split('.')
  const own = (owner: unknown, key: string): unknown => owner && typeof owner === 'object' && Object.hasOwn(owner, key) ? Reflect.get(owner, key) : undefined
  const last = keys.pop()!
  const parent = keys.reduce(own, operations)
  if (own(parent, last) !== null) throw badRequest(`The multipart field "map" points at "${path}", where "operations" has no null.`)
  Object.defineProperty(parent, last, { value: file })
}
