type HttpError = Error & { status?: number, statusCode?: number, unhandled?: boolean }

const CODES: Record<number, string> = { 401: 'UNAUTHENTICATED', 403: 'FORBIDDEN', 404: 'NOT_FOUND' }

/** `createError({ status: 401 })` is how Nuxt code refuses a caller, so its message is meant for them. */
export function refusalOf(error: HttpError): { code: string, status: number } | undefined {
  const status = error.statusCode ?? error.status ?? 500
  // An HTTP client's error has a status too, and a message that names the upstream URL.
  const isFromH3 = '__h3_error__' in error.constructor || (error.name === 'HTTPError' && 'unhandled' in error)
  const isFromNuxt = isFromH3 || '__nuxt_error' in error
  const isRefusal = isFromNuxt && !error.unhandled && status >= 400 && status < 500
  return isRefusal ? { code: CODES[status] ?? 'BAD_REQUEST', status } : undefined
}
