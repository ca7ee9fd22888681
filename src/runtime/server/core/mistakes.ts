// Explains a wrong call of an operation. For builds and development servers: no production bundle imports this.
import { isFragmentHandle } from '../../shared/fragment-handle'
import type { Attempt } from '../../shared/mistakes'
import type { OperationType } from '../../shared/wire'
import { suggest } from './suggest'

/** What an app has, as far as a call can be wrong about it. */
export interface Catalog {
  operations: { name: string, type: OperationType, private: boolean, file: string, variables: string[] }[]
  /** Operations that are written down, and not in the registry. `isMatched` says whether `documents` has their file. */
  leftOut: { name: string, file: string, isMatched: boolean }[]
}

type Known = Catalog['operations'][number]

const FUNCTIONS: Record<'page' | 'server', Record<OperationType, string>> = {
  page: {
    query: 'Use `useGraphQLQuery`, or `useGraphQL().query`.',
    mutation: 'Use `useGraphQLMutation`, or `useGraphQL().mutate`.',
    subscription: 'Use `useGraphQLSubscription`.',
  },
  server: {
    query: 'Use `useServerGraphQLQuery`.',
    mutation: 'Use `useServerGraphQLMutation`.',
    subscription: 'Only the browser can subscribe. On the server, use `useGraphQLPubSub().subscribe`.',
  },
}

const OPTIONS = new Set(['lazy', 'server', 'immediate', 'enabled', 'watch', 'cache', 'headers', 'throws', 'default'])

/** Each line has the cause and the cure. There is none for a call that is right. */
export function findMistakes(attempt: Attempt, catalog: Catalog): string[] {
  const { name, type, from } = attempt
  if (typeof name !== 'string') return ['value' in name ? notAName(name.value) : notADocument(name.document)]
  if (name.includes('{')) return [notADocument(/^\s*(?:query|mutation|subscription)\s+(\w+)/m.exec(name)?.[1])]
  if (isFragmentHandle(name)) return [`"${name}" is a fragment. Spread it in an operation, and pass that one's handle.`]

  const operation = catalog.operations.find(known => known.name === name)
  if (!operation) return [unknownName(name, attempt, catalog)]
  if (operation.private && from !== 'server') {
    return [`"${name}" is private, since ${operation.file} is under \`server/\`. `
      + 'To call it from the app, move that file out of there, such as into `app/`.']
  }
  if (operation.type !== type) {
    const cure = from === 'cache' ? 'Only queries are cached and refreshed.' : FUNCTIONS[from][operation.type]
    return [`"${name}" is a ${operation.type}, not a ${type}. ${cure}`]
  }
  return wrongVariables(attempt, operation)
}

function notAName(what: string): string {
  return `An operation's name must be a string, and this call has ${what === 'undefined' ? 'none' : what}. `
    + 'The name comes first, as in `useGraphQLQuery(\'Post\', { id })`.'
}

function notADocument(name: string | undefined): string {
  return 'This call has a document in place of an operation\'s name. '
    + `Put the operation in a \`.gql\` file, and pass ${name ? `'${name}'` : 'its name'}. `
    + 'Or wrap its text in `graphql()`, or have `graphql.codegen.documents` match the file of its `gql` tag. '
    + 'To send a document as it is, use `useGraphQLClient()`.'
}

function unknownName(name: string, { from }: Attempt, { operations, leftOut }: Catalog): string {
  const written = leftOut.find(operation => operation.name === name)
  if (written?.isMatched) {
    const ofModule = written.file.includes('modules/') ? ', or add its module to `graphql.modules.only`' : ''
    return `"${name}" in ${written.file} is left out. Mend the problem that the terminal shows for it or its `
      + `fragments${ofModule}.`
  }
  if (written) {
    return `"${name}" is in ${written.file}, which \`graphql.codegen.documents\` does not match. `
      + (written.file.endsWith('.gql')
        ? 'Add a pattern for that file.'
        : 'Rename the file to `.gql`, or set that option to `\'**/*.{gql,graphql}\'`.')
  }

  const callable = operations.filter(operation => from === 'server' || !operation.private)
  const suggestion = suggest(name, callable.map(operation => operation.name))
  return `There is no operation "${name}".${suggestion || ' Write it in a `.gql` file, or in `graphql()`.'}`
}

function wrongVariables({ from, variables = [], refusals = [] }: Attempt, known: Known): string[] {
  const { name, file, variables: declared } = known
  const unused = declared.filter(variable => !variables.includes(variable))

  function cureFor(variable: string): string {
    if (variable === 'variables') return ' Pass the variables themselves, with no `variables` around them.'
    if (OPTIONS.has(variable)) return ' Options come after the variables: `(name, {}, options)`.'
    return suggest(variable, unused) || ` Declare it in ${file}, or leave it out.`
  }
  const undeclared = variables.filter(variable => !declared.includes(variable))
  const effect = from === 'cache' ? 'the cache has no result for it' : 'it is ignored'

  return [
    ...undeclared.map(variable => `"${name}" has no variable "${variable}", so ${effect}.${cureFor(variable)}`),
    ...refusals.map(refusal => `"${name}" (${file}) was refused. ${asSentence(refusal)} ${cureOf(refusal)}`),
  ]
}

function asSentence(text: string): string {
  return /[.?]$/.test(text) ? text : `${text}.`
}

function cureOf(refusal: string): string {
  const isMissing = /^Variable "\$\w+" of (?:required|non-null) type/.test(refusal)
  return isMissing ? 'Pass it, or have a query wait for it with `enabled`.' : 'Pass a value of that type.'
}
