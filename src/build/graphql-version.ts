import { version } from 'graphql'

/** Package managers can be told to ignore the peer range. What fails then does not look like a matter of versions. */
export function unsupportedGraphQL(): string | undefined {
  if (version.startsWith('16.')) return
  return `graphql ${version} is installed, and nuxt-graphql-stitch needs version 16. Run \`npm install graphql@16\`.`
}
