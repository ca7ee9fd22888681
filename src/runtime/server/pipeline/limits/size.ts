import type { DocumentNode, FieldNode, SelectionNode, SelectionSetNode, Token } from 'graphql'
import { GraphQLError, Kind, parse, TokenKind } from 'graphql'
import type { Limits } from '../../core/options'
import { amend, INVALID_REQUEST, pastLimit } from '../../core/errors'
import { collectFields, fragmentsOf, subselections } from '../../core/selection'

// Room for the introspection query of any tool, however low the limits are set.
const INTROSPECTION = { tokens: 2000, depth: 30 }
// Validation compares every two fields that share a response key, and every two fragments that meet.
const COMPARISONS_PER_TOKEN = 10

export interface Measured {
  document: DocumentNode
  introspects: boolean
}

interface Facts {
  introspects: boolean
  selectsData: boolean
  size: number
}

/** Parses a stranger's document, in time and memory that the limits bound. */
export function parseWithinLimits(text: string, limits: Limits): Measured {
  const maxTokens = Math.max(limits.tokens, INTROSPECTION.tokens)
  const tooLong = (): GraphQLError => pastLimit('The document has too many tokens', 'tokens', limits)
  let document: DocumentNode
  try {
    document = parse(text, { maxTokens })
  }
  catch (error) {
    if (!(error instanceof GraphQLError)) throw pastLimit('The document is nested too deeply', 'depth', limits)
    if (error.message.includes(`${maxTokens} tokens`)) throw tooLong()
    throw amend(error, { extensions: { code: 'GRAPHQL_PARSE_FAILED', http: INVALID_REQUEST } })
  }

  checkLiterals(document.loc!.startToken, limits)
  const { introspects, selectsData, size } = measure(document, limits, maxTokens)
  if (selectsData && Math.max(size, document.tokenCount ?? 0) > limits.tokens) throw tooLong()
  return { document, introspects }
}

/** Walks the document with its fragments spread out, as validation and execution will. */
function measure(document: DocumentNode, limits: Limits, maxSize: number): Facts {
  const fragments = fragmentsOf(document)
  const reached = new Set<unknown>()
  const facts: Facts = { introspects: false, selectsData: false, size: 0 }
  const maxComparisons = maxSize * COMPARISONS_PER_TOKEN
  let aliases = 0
  let comparisons = 0

  function walk(sets: SelectionSetNode[], depth: number, isMeta: boolean): void {
    const maxDepth = isMeta ? INTROSPECTION.depth : limits.depth
    if (depth > maxDepth) {
      throw pastLimit('The operation is nested too deeply, or its fragments form a cycle', 'depth', limits)
    }

    let spreads = 0
    const visit = (node: SelectionNode): void => {
      facts.size++
      if (facts.size > maxSize) {
        throw pastLimit('With its fragments spread out, the document has too many tokens', 'tokens', limits)
      }
      if (node.kind !== Kind.FIELD) {
        comparisons += spreads
        spreads++
      }
      else if (node.alias) {
        aliases++
        if (aliases > limits.aliases) throw pastLimit('The operation has too many aliases', 'aliases', limits)
      }
      if (node.kind === Kind.FRAGMENT_SPREAD) reached.add(fragments.get(node.name.value))
    }

    for (const twins of collectFields(sets, fragments, { visit }).values()) {
      const weight = twins.reduce((sum, field) => sum + weigh(field), 0)
      comparisons += (twins.length - 1) * weight / 2
      if (comparisons > maxComparisons) break

      const isMetaField = isMeta || twins.every(({ name }) => name.value.startsWith('__'))
      facts.introspects ||= twins.some(({ name }) => name.value === '__schema' || name.value === '__type')
      facts.selectsData ||= !isMetaField
      const below = subselections(twins)
      if (below.length) walk(below, depth + 1, isMetaField)
    }
    if (comparisons > maxComparisons) {
      throw pastLimit('The document repeats fields or fragments too often for its size', 'tokens', limits)
    }
  }

  // A fragment that no operation reaches is still validated.
  for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION]) {
    for (const node of document.definitions) {
      aliases = 0
      if (node.kind === kind && 'selectionSet' in node && !reached.has(node)) walk([node.selectionSet], 1, false)
    }
  }
  return facts
}

function weigh({ arguments: args = [] }: FieldNode): number {
  return 1 + (args.length ? (args.at(-1)!.loc!.end - args[0]!.loc!.start) / 4 : 0)
}

/** Lists and objects in arguments nest like variables do. */
function checkLiterals(first: Token, limits: Limits): void {
  let parentheses = 0
  let depth = 0
  for (let token: Token | null = first; token; token = token.next) {
    const { kind } = token
    if (kind === TokenKind.PAREN_L) parentheses++
    if (kind === TokenKind.PAREN_R) parentheses--
    if (!parentheses) continue

    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) depth--
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) {
      depth++
      if (depth > limits.depth) throw pastLimit('An argument is nested too deeply', 'depth', limits)
    }
  }
}
