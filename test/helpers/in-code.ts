// A small schema for operations in code, and TypeScript's language service on what a compilation generates.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { ROOT, writeFiles } from './files'
import { compileAgainst } from './project'

export const BLOG_SDL = `
  scalar JSON
  enum Order { OLDEST NEWEST }
  input Range { from: Float, to: Float, orders: [Order!] }
  interface Node { id: ID! }
  type Author implements Node { id: ID!, name: String!, avatar(size: Int!): String, constructor: String, key: Int }
  type Post implements Node {
    id: ID!
    "What the list shows. */ Not the end."
    title: String!
    author: Author
    key: String
    related(first: Int, order: Order, range: Range, ids: [ID!], meta: JSON, text: String): [Post!]!
    old: Int @deprecated(reason: "Gone soon.")
  }
  union Hit = Post | Author
  type Query {
    hello(text: String): String
    posts(first: Int! = 10, order: Order = NEWEST, page: Int @deprecated(reason: "Use first.")): [Post!]!
    search(text: String!): [Hit!]!
    node(id: ID!): Node
    configured(meta: JSON! = { a: 1 }): Int
  }
  type Mutation { addPost(title: String!): Post!, posts: [Post!]! }`

export const compileBlog = (files, options, host) => compileAgainst(BLOG_SDL, files, options, host)

export const component = (script, attributes = 'setup lang="ts"') =>
  `<template>\n  <p />\n</template>\n\n<script ${attributes}>\n${script}\n</script>\n`

/** The text that a bundler gets for a file of a compiled project, without the blanks after each handle. */
export async function bundled({ compiler, root }, file, text = readFileSync(join(root, file), 'utf8')) {
  return (await compiler.replaceCalls(text, join(root, file), true))?.replace(/(?<="[\w.]+")\s+/g, '')
}

const IMPORTS = `import { graphql, selectMutation, selectQuery } from '#imports'
import type { ResultOf, VariablesOf } from '#graphql/registry'
export { graphql, selectMutation, selectQuery, type ResultOf, type VariablesOf }
`

const withImports = script => IMPORTS + script

const libraries = ts.createDocumentRegistry()

/** An editor on one script, whose text need not be the one that was compiled. */
export function openEditor({ root, files }) {
  const generated = join(root, '.nuxt/graphql')
  writeFiles(generated, files)
  const file = join(root, 'app/open.ts')
  const paths = {
    '#imports': [join(ROOT, 'src/runtime/macros.ts')],
    '#graphql/*': [`${generated}/*`],
    '#graphql-stitch/*': [`${generated}/*`],
  }
  const settings = ts.convertCompilerOptionsFromJson(
    { strict: true, types: [], lib: ['es2022'], module: 'preserve', target: 'es2022', paths },
    root,
  ).options

  let text = ''
  let version = 0
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => settings,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: path => path === file ? `${version}` : '0',
    getScriptSnapshot(path) {
      const content = path === file ? text : ts.sys.readFile(path)
      return content === undefined ? undefined : ts.ScriptSnapshot.fromString(content)
    },
  }, libraries)

  function type(script) {
    text = withImports(script)
    version++
  }

  const describe = ({ file, start, length, messageText }) =>
    `${file.text.slice(start, start + length)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`

  return {
    /** Each with the text that it underlines. */
    errors(script) {
      type(script)
      return service.getSemanticDiagnostics(file).map(describe)
    },
    errorsOfGenerated: name => service.getSemanticDiagnostics(join(generated, name)).map(describe),
    /** At the `|`. */
    completions(script) {
      type(script.replace('|', ''))
      const { entries = [] } = service.getCompletionsAtPosition(file, withImports(script).indexOf('|'), {}) ?? {}
      return entries.map(({ name }) => name).sort()
    },
  }
}
