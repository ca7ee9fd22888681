// Reads the arguments of `selectQuery` and `selectMutation`. No schema is needed, so a bundler can name them too.
import { createHash } from 'node:crypto'
import type { CallExpression } from '@babel/types'
import { upperFirst } from 'scule'
import type { Entry, Literal } from './literals'
import { CodeFault, printLiteral, readLiteral } from './literals'

interface Below {
  fields: SelectedField[]
  members: SelectedMember[]
}

export interface SelectedField extends Below {
  name: string
  start: number
  args: Entry[]
}

export interface SelectedMember extends Below {
  type: string
  start: number
}

export interface Selection {
  type: 'query' | 'mutation'
  root: SelectedField
  /** The second argument as a TypeScript type, by which the type checker finds the name. */
  written: string
}

const HASH_LENGTH = 8

export function readSelection(type: Selection['type'], call: CallExpression): Selection {
  const [first, second, third] = call.arguments
  const name = first && readLiteral(first)
  if (name?.kind !== 'scalar' || typeof name.value !== 'string' || !/^[a-z_]\w*$/i.test(name.value)) {
    const message = 'The name of a root field comes first, as in `(\'posts\', { id: true })`.'
    throw new CodeFault((first ?? call).start!, message)
  }
  if (third) throw new CodeFault(third.start!, 'A selection takes no variables. Pass them where you use its handle.')

  const value: Literal = second ? readLiteral(second) : { kind: 'scalar', value: true, start: name.start }
  const root = readField({ key: name.value, start: name.start, value })
  if (root.args.length) {
    const message = 'The arguments of a root field are the variables. Pass them where you use the handle.'
    throw new CodeFault(root.args[0]!.start, message)
  }
  return { type, root, written: printLiteral(value) }
}

/** `Orders_3f9a2c1b`. It follows from what is selected alone, and not from the file, the order or the schema. */
export function nameOf({ type, root }: Selection): string {
  const hash = createHash('sha256').update(`${type} ${spell(root)}`).digest('hex')
  return `${upperFirst(root.name)}_${hash.slice(0, HASH_LENGTH)}`
}

/** Apps keep names in their logs and rules, so this spelling must stay as it is. */
function spell(selected: SelectedField | SelectedMember): string {
  const head = 'type' in selected
    ? `on ${selected.type}`
    : selected.name + selected.args.map(({ key, value }) => `(${key}: ${printLiteral(value)})`).join('')
  const below = [...selected.fields, ...selected.members].map(spell)
  return below.length ? `${head} { ${below.join(' ')} }` : head
}

function readField({ key: name, start, value }: Entry): SelectedField {
  if (value.kind === 'scalar' && value.value === true) return { name, start, args: [], fields: [], members: [] }
  if (value.kind !== 'object') {
    throw new CodeFault(value.start, `Select "${name}" with \`true\`, or with an object of its fields. `
      + 'A nested field\'s arguments go under `$args`.')
  }

  const args = value.entries.find(({ key }) => key === '$args')
  if (args) checkNames(args.value)
  const below = readBelow(value.entries.filter(entry => entry !== args))
  if (!args && isEmpty(below)) throw selectsNothing(name, start)
  return { name, start, args: args ? entriesOf(args) : [], ...below }
}

function readBelow(entries: Entry[]): Below {
  const on = entries.find(({ key }) => key === '$on')
  const fields = entries.filter(entry => entry !== on && !isLeftOut(entry))
  fields.forEach(refuseDollar)
  return { fields: fields.map(readField), members: on ? entriesOf(on).map(readMember) : [] }
}

function readMember(entry: Entry): SelectedMember {
  refuseDollar(entry)
  const below = readBelow(entriesOf(entry))
  if (isEmpty(below)) throw selectsNothing(entry.key, entry.start)
  return { type: entry.key, start: entry.start, ...below }
}

const isLeftOut = ({ value }: Entry): boolean => value.kind === 'scalar' && value.value === false
const isEmpty = ({ fields, members }: Below): boolean => !fields.length && !members.length

function entriesOf({ key, value }: Entry): Entry[] {
  if (value.kind !== 'object') throw new CodeFault(value.start, `"${key}" takes an object.`)
  return value.entries
}

function checkNames(value: Literal): void {
  if (value.kind === 'list') value.items.forEach(checkNames)
  if (value.kind !== 'object') return
  for (const entry of value.entries) {
    if (entry.key.startsWith('$')) throw new CodeFault(entry.start, `"${entry.key}" is not a name in GraphQL.`)
    checkNames(entry.value)
  }
}

function refuseDollar({ key, start }: Entry): void {
  if (!key.startsWith('$')) return
  throw new CodeFault(start, `"${key}" means nothing here. A field takes \`$args\` for its arguments, `
    + 'and `$on` for the members of a union or an interface.')
}

function selectsNothing(name: string, start: number): CodeFault {
  return new CodeFault(start, `Nothing is selected of "${name}". Add a field. For a scalar, write \`true\`.`)
}
