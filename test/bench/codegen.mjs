import { execFileSync } from 'node:child_process'
import { statSync } from 'node:fs'
import { join } from 'node:path'
import process from 'node:process'
import { buildSync } from 'esbuild'
import { manyPages, PAGE_BUILDER_SDL, PAGES } from './apps/page-builder.mjs'
import { GITHUB_SDL, judge, median, ROOT, writeApp } from './harness.mjs'

export const TEMPLATES = [
  name => `query ${name}($owner: String!, $name: String!, $order: IssueOrder) { repository(owner: $owner, name: $name) { id issues(first: 20, orderBy: $order) { nodes { id title state author { ...Who } labels(first: 5) { nodes { name color } } } pageInfo { endCursor hasNextPage } } } }`,
  name => `query ${name}($query: String!) { search(query: $query, type: REPOSITORY, first: 10) { nodes { __typename ... on Repository { nameWithOwner stargazerCount } ... on PullRequest { number merged author { ...Who } } } } }`,
  name => `query ${name}($login: String!) { user(login: $login) { ...Who bio followers { totalCount } repositories(first: 10) { nodes { name primaryLanguage { name } } } } }`,
  name => `mutation ${name}($input: CreateIssueInput!) { createIssue(input: $input) { issue { id number url author { ...Who } } } }`,
]

const project = count => ({
  'app/who.gql': 'fragment Who on Actor { login avatarUrl }',
  ...Object.fromEntries(Array.from({ length: count }, (_, index) => [`app/${index}.gql`, TEMPLATES[index % TEMPLATES.length](`Operation${index}`)])),
  'codegen.json': JSON.stringify({
    schema: GITHUB_SDL,
    documents: 'app/*.gql',
    config: { assumeValid: true },
    generates: { 'out/types.ts': { plugins: ['typescript', 'typescript-operations', 'typescript-validation-schema'], config: { schema: 'zodv4' } } },
  }),
})

/** The time of a whole process, with its start and its imports. */
export function timed(args, cwd) {
  const began = performance.now()
  const output = execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' })
  return { total: performance.now() - began, ...output.startsWith('{') && JSON.parse(output) }
}

/** Bundles the generator, and gives a function that runs it on a project. */
export function generator() {
  // Outside this folder, whose `node_modules` has the rivals' older versions of our dependencies.
  const script = join(ROOT, 'test/.tmp/generate.mjs')
  buildSync({ entryPoints: [join(import.meta.dirname, 'apps/generate.mjs')], outfile: script, bundle: true, packages: 'external', format: 'esm', platform: 'node', logLevel: 'error' })
  return (root, sdl, mode = '') => timed([script, root, join(ROOT, 'dist/runtime'), sdl, mode])
}

export function codegen() {
  const generate = generator()
  const ours = (root, mode) => generate(root, GITHUB_SDL, mode)

  const rounds = Array.from({ length: 3 }, () => {
    const root = writeApp('codegen', project(100))
    return {
      cli: timed([join(ROOT, 'node_modules/.bin/graphql-codegen'), '--config', 'codegen.json', '--silent'], root),
      cold: ours(root),
      unchanged: ours(root),
      tenfold: ours(writeApp('codegen', project(1000))),
    }
  })
  const of = (run, key) => median(rounds.map(round => round[run][key]))
  const edit = median(ours(writeApp('codegen', project(100)), 'edit').edits)
  console.table(Object.keys(rounds[0]).map(run => ({ run, 'process ms': Math.round(of(run, 'total')), 'generation ms': Math.round(of(run, 'first')) || '', 'peak MB': Math.round(of(run, 'memory')) || '' })))

  judge('Code generation: Codegen CLI / ours', of('cli', 'total') / of('cold', 'total'), 'at least', 2)
  judge('Code generation: unchanged / cold', of('unchanged', 'first') / of('cold', 'first'), 'at most', 0.2)
  judge('Ten times the operations: time', of('tenfold', 'first') / of('cold', 'first'), 'at most', 12)
  judge('Ten times the operations: memory', of('tenfold', 'memory') / of('cold', 'memory'), 'at most', 12)
  judge('Regeneration after an edit', edit, 'at most', 300, ' ms')
}

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc')
const TYPES = '.nuxt/graphql/operations.d.ts'
const TSCONFIG = { files: [TYPES], compilerOptions: { strict: true, noEmit: true, lib: ['es2022'], types: [] } }

/** An interface of 100 members, nested three deep. */
export function pageBuilder() {
  const generate = generator()
  const cases = Object.entries({ ...PAGES, '500 operations': manyPages(500) })
  const rows = cases.map(([documents, text]) => {
    const rounds = Array.from({ length: 3 }, () => {
      const root = writeApp('page-builder', {
        'api.graphql': PAGE_BUILDER_SDL,
        'app/pages.gql': text,
        'tsconfig.json': JSON.stringify(TSCONFIG),
      })
      const { total, memory } = generate(root, join(root, 'api.graphql'))
      return { kB: statSync(join(root, TYPES)).size / 1000, ms: total, MB: memory, tsc: timed([TSC], root).total }
    })
    const of = key => Math.round(median(rounds.map(round => round[key])))
    return { documents, 'types kB': of('kB'), 'process ms': of('ms'), 'peak MB': of('MB'), 'tsc ms': of('tsc') }
  })
  console.table(rows)

  const worst = column => Math.max(...rows.map(row => row[column]))
  judge('Page builder: types', worst('types kB'), 'at most', 1000, ' kB')
  judge('Page builder: time', worst('process ms') / 1000, 'at most', 10, ' s')
  judge('Page builder: memory', worst('peak MB'), 'at most', 500, ' MB')
}
