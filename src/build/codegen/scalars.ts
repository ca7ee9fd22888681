import type { GraphQLSchema } from 'graphql'
import { getNamedType, isInputObjectType, isInterfaceType, isObjectType } from 'graphql'
import { resolve } from 'pathe'
import type { ScalarOptions } from '../../options'

/** The TypeScript types of one scalar. */
export interface ScalarTypes {
  input: string
  output: string
  server?: string
}

export type Scalars = Map<string, ScalarTypes>

const JSON_WORDS = new Set(['string', 'number', 'boolean', 'null', 'undefined', 'true', 'false', 'unknown', 'any', 'never', 'object', 'readonly', 'Array', 'ReadonlyArray', 'Record', 'Partial', 'Readonly'])
const UNSENDABLE_WORDS = new Set(['symbol', 'Map', 'Set'])

// What is inside an imported type is unknown here, so the type checker works out what JSON leaves of it.
const SERIALIZED = `type $Json<T> = T extends string | number | boolean | null | undefined ? T
  : T extends { toJSON(): infer J } ? J
  : T extends bigint ? string | number
  : T extends object ? { [K in keyof T]: $Json<T[K]> } : T`

/** `module#Name` is GraphQL Codegen's notation for an imported type. */
export function expandType(type: string, rootDir: string): string {
  const [, from, name] = /^([^\s"'`]+)#([\w$.]+)$/.exec(type) ?? []
  return from ? `import(${JSON.stringify(from.startsWith('.') ? resolve(rootDir, from) : from)}).${name}` : type
}

export function resolveScalars(options: ScalarOptions, rootDir: string): Scalars {
  const expand = (type: string): string => expandType(type, rootDir)
  return new Map(Object.entries(options).map(([name, mapping]) => {
    const { input, output, server }: ScalarTypes = typeof mapping === 'string' ? { input: mapping, output: mapping } : mapping
    return [name, { input: expand(input), output: expand(output), server: server && expand(server) }]
  }))
}

/** Values travel as JSON, so a type that JSON cannot carry would be a lie in the browser. */
export function checkScalars(scalars: Scalars, schema: GraphQLSchema): string[] {
  if (!scalars.size) return []
  const [inputs, outputs] = [new Set<string>(), new Set<string>()]
  for (const type of Object.values(schema.getTypeMap())) {
    if (isInputObjectType(type)) Object.values(type.getFields()).forEach(field => inputs.add(getNamedType(field.type).name))
    if (!isObjectType(type) && !isInterfaceType(type)) continue
    for (const field of Object.values(type.getFields())) {
      outputs.add(getNamedType(field.type).name)
      field.args.forEach(argument => inputs.add(getNamedType(argument.type).name))
    }
  }

  return [...scalars].flatMap(([name, { input, output }]) => {
    const word = (outputs.has(name) && wordsOf(output).find(word => !JSON_WORDS.has(word)))
      || (inputs.has(name) && wordsOf(input).find(word => UNSENDABLE_WORDS.has(word)))
    return word
      ? [`graphql.codegen.scalars.${name}  Variables and results travel as JSON, which has no ${word}. Map the scalar to its JSON form, and keep ${word} for resolvers: { input: 'string', output: 'string', server: '${word}' }.`]
      : []
  })
}

/** The type names in a type, without its literals, imports and property names. */
export function wordsOf(type: string): string[] {
  const bare = type.replace(/(["'`]).*?\1/g, '').replace(/import\(\s*\)[\w$.]*/g, '').replace(/[\w$]+\s*(?:\?\s*)?:/g, '')
  return bare.match(/\b[a-z_$][\w$]*/gi) ?? []
}

/** Declares each mapped type under an alias, which keeps the user's text out of the plugins' own string handling. */
export function declareScalars(scalars: Scalars, side: 'client' | 'server'): { declarations: string[], config: Record<string, ScalarTypes> } {
  const declarations = [...scalars].flatMap(([name, { input, output, server }]) => side === 'server'
    ? [`type ${name}$input = ${server ?? input}`, `type ${name}$output = ${server ? `${server} | ` : ''}${output}`]
    : [`type ${name}$input = ${input}`, `type ${name}$output = ${output.includes('import(') ? `$Json<${output}>` : output}`])
  return {
    declarations: declarations.some(line => line.includes('$Json<')) ? [SERIALIZED, ...declarations] : declarations,
    config: Object.fromEntries([...scalars.keys()].map(name => [name, { input: `${name}$input`, output: `${name}$output` }])),
  }
}
