// The entry of the child process in which the build imports a local schema. It never runs in an app.
import process from 'node:process'
import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { GraphQLSchema, validateSchema } from 'graphql'
import { BUILT_FROM_ENUM, hasEnumMark } from './enums'

export type SchemaDescription = { sdl: string } | { problems: string[] }

const EXPECTED = 'It must export a GraphQLSchema named `schema`'

function describe(exports: Record<string, unknown>): SchemaDescription {
  // An entry that the build wrote itself.
  if (typeof exports.describeForBuild === 'function') return exports.describeForBuild()
  const { schema } = exports
  if (schema instanceof GraphQLSchema) {
    const problems = validateSchema(schema).map(error => error.message)
    return problems.length ? { problems } : { sdl: printSchemaWithDirectives(schema) }
  }
  if (schema === undefined) {
    const found = Object.keys(exports).map(name => `\`${name}\``).join(', ')
    return { problems: [`${EXPECTED}, but exports ${found || 'nothing'}.`] }
  }
  if (schema instanceof Promise) return { problems: [`${EXPECTED}, but that is a promise. Put \`await\` before it.`] }
  if (String(schema) === '[object GraphQLSchema]') {
    return { problems: ['Its schema comes from a second copy of the graphql package. Run `npm ls graphql`, and keep one copy of version 16.'] }
  }
  return { problems: [`${EXPECTED}, but that is of type ${typeof schema}. Build one with \`createSchema\` from graphql-yoga, Pothos or graphql-js.`] }
}

// A client that the file opens on import may fail to connect. The schema is no worse for that.
process.on('uncaughtException', () => {})
process.on('unhandledRejection', () => {})
// The listener also keeps the process alive while the import waits, so that a hang reads as one.
process.on('disconnect', () => process.exit())

import(/* @vite-ignore */ process.argv[2]!)
  .then(async (bundle: { load: () => Promise<Record<string, unknown>> }) => describe(await bundle.load()))
  .catch((error: unknown): SchemaDescription => ({ problems: [`It threw on import: ${error instanceof Error ? error.message : String(error)}`] }))
  .then(description => hasEnumMark(JSON.stringify(description)) ? { problems: [BUILT_FROM_ENUM] } : description)
  .then(description => process.send!(description))
