/** Makes the end of a body an error. graphql-sse's client can wait for ever when a stream ends right after an event. */
export function failAtEnd(response: Response): Response {
  if (!response.ok || !response.body) return response
  // The wait lets the client read a final `complete`, after which it no longer listens.
  const flush = (): Promise<void> => new Promise((_, reject) => setTimeout(reject, 20, new Error('The stream ended early.')))
  return new Response(response.body.pipeThrough(new TransformStream({ flush })), response)
}
