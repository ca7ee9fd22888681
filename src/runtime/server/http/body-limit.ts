export function bodyLimitFor(contentType = ''): 'uploadBytes' | 'bodyBytes' {
  return /^multipart\/form-data/i.test(contentType) ? 'uploadBytes' : 'bodyBytes'
}
