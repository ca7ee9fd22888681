// What operations in components cost a build, and what selections cost the type checker.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ours } from './apps/nuxt.mjs'
import { generator, TEMPLATES, timed } from './codegen.mjs'
import { GITHUB_SDL, judge, median, ROOT, writeApp } from './harness.mjs'

const NUXT = join(ROOT, 'node_modules/nuxt/bin/nuxt.mjs')
const VUE_TSC = join(ROOT, 'node_modules/vue-tsc/bin/vue-tsc.js')
const GITHUB = { type: 'remote', url: 'http://127.0.0.1:9', sdl: GITHUB_SDL }
const CONFIG = { 'nuxt.config.ts': ours({ schemas: { api: GITHUB } }) }
const ROUNDS = 5

const range = (length, make) => Array.from({ length }, (_, index) => make(index))
const documentOf = index => TEMPLATES[index % TEMPLATES.length](`Operation${index}`)

const line = row => `<p v-if="rows[${row}]" :title="label(${row})">{{ rows[${row}]!.text }} <b>{{ total }}</b></p>`
const watcher = row => `watch(() => rows[${row}], (now, before) => { if (now?.text !== before?.text) open.value = true })`

/** About 2 kB. */
const component = script => `<template>
  <section :class="{ open }" @click="open = !open">
    ${range(8, line).join('\n    ')}
  </section>
</template>

<script setup lang="ts">
${script}
const { rows = [] } = defineProps<{ rows?: { text: string, amount: number }[] }>()
const open = ref(false)
const total = computed(() => rows.reduce((sum, { amount }) => sum + amount, 0))
${range(8, watcher).join('\n')}
function label(index: number): string {
  return \`\${index + 1} of \${rows.length}\`
}
</script>
`

const components = scriptOf => Object.fromEntries(range(1000, index =>
  [`app/components/Card${index}.vue`, component(scriptOf(index))]))

const WHO = { 'app/who.gql': 'fragment Who on Actor { login avatarUrl }' }
const IN_FILES = { ...WHO, ...Object.fromEntries(range(200, index => [`app/${index}.gql`, documentOf(index)])) }
const APPS = {
  'No components': IN_FILES,
  'No documents in components': { ...IN_FILES, ...components(() => '') },
  '200 with documents': { ...WHO, ...components(index => index < 200 ? `graphql(\`${documentOf(index)}\`)` : '') },
}

/** Each app has the same 200 operations on GitHub's schema. */
export function scanning() {
  const generate = generator()
  const run = (files, mode) => generate(writeApp('in-code', files), GITHUB_SDL, mode)
  const rounds = range(ROUNDS, () => Object.values(APPS).map(files => run(files).first))
  const [bare, unused, used] = Object.keys(APPS).map((_, index) => median(rounds.map(round => round[index])))
  const edits = Object.values(APPS).map(files => median(range(3, () => run(files, 'edit').edits).flat()))
  console.table(Object.keys(APPS).map((app, index) =>
    ({ app, 'cold ms': Math.round([bare, unused, used][index]), 'edit ms': Math.round(edits[index]) })))

  const page = `<template><div>${range(1000, index => `<Card${index} />`).join('')}</div></template>`
  const root = writeApp('in-code', { ...CONFIG, ...APPS['No documents in components'], 'app/app.vue': page })
  const build = timed([NUXT, 'build'], root).total
  console.log(`\`nuxt build\` of the 1,000 components: ${(build / 1000).toFixed(1)} s`)

  judge('In code: an unused scan, of the whole build', (unused - bare) / build * 100, 'at most', 1, '%')
  judge('In code: scanning adds to a cold build', used - bare, 'at most', 1000, ' ms')
  judge('In code: regeneration after an edit', edits[2], 'at most', 300, ' ms')
}

const WHO_FIELDS = '{ login: true, avatarUrl: true }'
const SELECTIONS = [
  first => [`selectQuery('repository', { id: true, issues: {
    $args: { first: ${first}, orderBy: { field: 'CREATED_AT', direction: 'DESC' } },
    nodes: {
      id: true, title: true, state: true, author: ${WHO_FIELDS},
      labels: { $args: { first: 5 }, nodes: { name: true } },
    },
    pageInfo: { endCursor: true, hasNextPage: true },
  } })`, `{ owner: '', name: '' }`, 'repository?.issues.nodes?.[0]?.title'],
  first => [`selectQuery('search', { nodes: { __typename: true, $on: {
    Repository: { nameWithOwner: true, languages: { $args: { first: ${first} }, totalCount: true } },
    PullRequest: { number: true, merged: true, author: ${WHO_FIELDS} },
  } } })`, `{ query: '', type: 'REPOSITORY' }`, 'search.nodes?.[0]?.__typename'],
  first => [`selectQuery('user', { login: true, bio: true, followers: { totalCount: true },
    repositories: { $args: { first: ${first} }, nodes: { name: true, primaryLanguage: { name: true } } },
  })`, `{ login: '' }`, 'user?.repositories.nodes?.[0]?.name'],
  first => [`selectMutation('createIssue', { issue: { id: true, number: true, author: ${WHO_FIELDS},
    assignees: { $args: { first: ${first} }, totalCount: true },
  } })`, undefined, 'createIssue?.issue?.id'],
]

/** 50 scripts, each of which runs an operation and reads its result. */
function scripts(handleOf) {
  return Object.fromEntries(range(50, (index) => {
    const [call, variables, path] = SELECTIONS[index % SELECTIONS.length](index + 1)
    const use = variables ? `useGraphQLQuery(Handle, ${variables})` : 'useGraphQLMutation(Handle)'
    const text = `const Handle = ${handleOf(call, index)}
      export const read = (): string | undefined => ${use}.data.value?.${path}`
    return [`app/use${String(index).padStart(2, '0')}.ts`, text]
  }))
}

function prepared(name, files) {
  const root = writeApp(name, { ...CONFIG, ...files })
  timed([NUXT, 'prepare'], root)
  return root
}

/** The other app has the very operations that the selections became. */
export function selectionTypes() {
  const selecting = prepared('selections', scripts(call => call))
  const server = readFileSync(join(selecting, '.nuxt/graphql/server.js'), 'utf8')
  const { operations } = JSON.parse(JSON.parse(/operations: JSON\.parse\((.*)\),/.exec(server)[1]))
  const writing = prepared('selections-in-files', {
    ...scripts((_, index) => `'${operations[index].name}'`),
    ...Object.fromEntries(operations.map(({ name, text }) => [`app/${name}.gql`, text])),
  })

  const check = root => timed([VUE_TSC, '--noEmit', '-p', '.nuxt/tsconfig.app.json'], root).total
  const rounds = range(ROUNDS, () => [check(writing), check(selecting)])
  const [inFiles, selected] = [0, 1].map(index => median(rounds.map(round => round[index])))
  console.table([{ '.gql files, ms': Math.round(inFiles), 'selections, ms': Math.round(selected) }])
  judge('In code: type check, selections / .gql files', selected / inFiles, 'at most', 1.5)
}
