import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import process from 'node:process'
import { buildSync } from 'esbuild'
import { GITHUB_SDL, judge, median, ROOT, WORK, writeApp } from './harness.mjs'

const TEMPLATES = [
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
function timed(args, cwd) {
  const began = performance.now()
  const output = execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' })
  return { total: performance.now() - began, ...output.startsWith('{') && JSON.parse(output) }
}

export function codegen() {
  const script = join(WORK, 'generate.mjs')
  buildSync({ entryPoints: [join(import.meta.dirname, 'apps/generate.mjs')], outfile: script, bundle: true, packages: 'external', format: 'esm', platform: 'node', logLevel: 'error' })
  const ours = (root, mode = '') => timed([script, root, join(ROOT, 'dist/runtime'), GITHUB_SDL, mode])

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
