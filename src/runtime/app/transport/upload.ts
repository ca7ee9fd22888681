import { toMultipart } from '../../shared/multipart'
import type { Call, FetchInit } from '../../shared/wire'

/** Turns the request of a call that holds files into a form. The browser sets its content type. */
export default function attachFiles(init: FetchInit, { variables }: Call): void {
  init.method = 'POST'
  init.body = toMultipart({ variables })
  delete init.headers['content-type']
}
