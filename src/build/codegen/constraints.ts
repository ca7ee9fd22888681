import type { ConstDirectiveNode } from 'graphql'
import { valueFromASTUntyped } from 'graphql'

/** Zod calls, to be chained onto a schema of each kind. */
export interface Checks {
  string: string
  number: string
  list: string
}

type Check = (value: string, raw: unknown) => string | undefined

const FORMATS = new Map([
  ['email', 'z.email()'],
  ['uri', 'z.url()'],
  ['url', 'z.url()'],
  ['uuid', 'z.guid()'],
  ['date', 'z.iso.date()'],
  ['date-time', 'z.iso.datetime({ offset: true })'],
  ['ipv4', 'z.ipv4()'],
  ['ipv6', 'z.ipv6()'],
  ['byte', 'z.base64()'],
])

// The arguments of graphql-constraint-directive.
const CHECKS = new Map<string, [keyof Checks, Check]>([
  ['minLength', ['string', value => `.min(${value})`]],
  ['maxLength', ['string', value => `.max(${value})`]],
  ['startsWith', ['string', value => `.startsWith(${value})`]],
  ['endsWith', ['string', value => `.endsWith(${value})`]],
  ['contains', ['string', value => `.includes(${value})`]],
  ['notContains', ['string', value => `.refine(text => !text.includes(${value}), 'Must not contain ' + ${value})`]],
  ['pattern', ['string', (value, raw) => isPattern(raw) ? `.regex(new RegExp(${value}))` : undefined]],
  ['format', ['string', (_, raw) => FORMATS.has(String(raw)) ? `.check(${FORMATS.get(String(raw))})` : undefined]],
  ['min', ['number', value => `.gte(${value})`]],
  ['max', ['number', value => `.lte(${value})`]],
  ['exclusiveMin', ['number', value => `.gt(${value})`]],
  ['exclusiveMax', ['number', value => `.lt(${value})`]],
  ['multipleOf', ['number', value => `.multipleOf(${value})`]],
  ['minItems', ['list', value => `.min(${value})`]],
  ['maxItems', ['list', value => `.max(${value})`]],
  ['uniqueTypeName', ['string', () => '']],
])

/** Translates the `@constraint` directives among `directives`. `unsupported` hears of each argument that has no translation. */
export function checksOf(directives: readonly ConstDirectiveNode[], unsupported: (argument: string) => void): Checks {
  const found = { string: new Set<string>(), number: new Set<string>(), list: new Set<string>() }
  for (const directive of directives.filter(({ name }) => name.value === 'constraint')) {
    for (const argument of directive.arguments ?? []) {
      const raw = valueFromASTUntyped(argument.value)
      if (raw === null) continue
      const value = JSON.stringify(raw)
      const [kind, check] = CHECKS.get(argument.name.value) ?? []
      const code = check?.(value, raw)
      if (kind && code !== undefined) found[kind].add(code)
      else unsupported(`${argument.name.value}: ${value}`)
    }
  }
  return { string: [...found.string].join(''), number: [...found.number].join(''), list: [...found.list].join('') }
}

function isPattern(pattern: unknown): boolean {
  try {
    return !!new RegExp(String(pattern))
  }
  catch {
    return false
  }
}
