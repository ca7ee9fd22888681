// Generates `#graphql/operations`, and asks the TypeScript compiler what it means.
import { plugin } from '@graphql-codegen/typescript-operations'
import { parse } from 'graphql'
import ts from 'typescript'
import { expect } from 'vitest'
import { declareScalars, resolveScalars } from '../../src/build/codegen/scalars'
import { generateOperationTypes } from '../../src/build/codegen/types'
import { buildRegistry } from '../../src/build/documents/registry'

const scalars = resolveScalars({ Date: 'string' }, '/')

export function ourTypes(schema, text, ignoreRules = []) {
  const registry = buildRegistry([{ text, label: 'a.gql', layer: 0 }], schema, ignoreRules)
  expect(registry.problems).toEqual([])
  return generateOperationTypes(schema, registry, scalars)
}

/** What version 0.1.0 generated. */
export async function pluginTypes(schema, text) {
  const { declarations, config } = declareScalars(scalars, 'client')
  const { content } = await plugin(schema, [{ document: parse(text) }], {
    namingConvention: 'keep',
    defaultScalarType: 'unknown',
    arrayInputCoercion: false,
    scalars: config,
  })
  return [...declarations, content, 'export {}'].join('\n')
}

const OPTIONS = { strict: true, noEmit: true, types: [], lib: ['lib.es5.d.ts'], skipDefaultLibCheck: true }
const AS_IN_EDITOR = ts.TypeFormatFlags.InTypeAlias | ts.TypeFormatFlags.NoTruncation
const libraries = new Map()

/** One program of these files, which import each other as `./name`. */
export function createProgram(files) {
  const texts = new Map(Object.entries(files).map(([name, text]) => [`/${name}`, text]))
  const host = ts.createCompilerHost(OPTIONS)
  const { getSourceFile } = host
  host.fileExists = path => texts.has(path)
  host.getSourceFile = (path, version) => {
    if (texts.has(path)) return ts.createSourceFile(path, texts.get(path), version)
    if (!libraries.has(path)) libraries.set(path, getSourceFile(path, version))
    return libraries.get(path)
  }
  const program = ts.createProgram([...texts.keys()], OPTIONS, host)
  const checker = program.getTypeChecker()

  function exportsOf(name) {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`/${name}`)))
    const target = symbol => symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    return new Map(symbols.map(symbol => [symbol.name, checker.getDeclaredTypeOfSymbol(target(symbol))]))
  }
  const errors = () => ts.getPreEmitDiagnostics(program).map(error => ts.formatDiagnostic(error, host).slice(0, 500))
  const hover = type => checker.typeToString(type, undefined, AS_IN_EDITOR)
  return { checker, exportsOf, errors, hover }
}

/** The members of a union, without those that contradict themselves. */
function membersOf(checker, type) {
  const members = type.isUnion() ? type.types : [type]
  return members.filter(member => !checker.isTypeAssignableTo(member, checker.getNeverType()))
}

const isOptional = property => !!(property.flags & ts.SymbolFlags.Optional)
const isObject = type => !!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))

/**
 * Spells types in one way, however they were written: each member of each union, and each key with its optionality.
 * This tells apart what assignability does not, such as a missing key and an optional one.
 */
export function createSpeller(checker) {
  const spellings = new Map()
  const distinct = (texts, separator) => [...new Set(texts)].sort().join(separator)

  function spellMember(type) {
    if (checker.isArrayType(type)) return `Array<${spell(checker.getTypeArguments(type)[0])}>`
    if (checker.isArrayLikeType(type) && type.isIntersection()) return distinct(type.types.map(spellMember), ' & ')
    if (!isObject(type)) return checker.typeToString(type)
    const properties = checker.getPropertiesOfType(type).map(property =>
      `${property.name}${isOptional(property) ? '?' : ''}: ${spell(checker.getTypeOfSymbol(property))}`)
    const indexes = checker.getIndexInfosOfType(type).map(index => `[key]: ${spell(index.type)}`)
    return `{ ${distinct([...properties, ...indexes], ', ')} }`
  }

  function spell(type) {
    if (spellings.has(type)) return spellings.get(type)
    // An input can hold itself.
    spellings.set(type, 'itself')
    spellings.set(type, distinct(membersOf(checker, type).map(spellMember), ' | ') || 'never')
    return spellings.get(type)
  }
  return spell
}

/** Whether a JSON value is of a type, with no key that the type lacks. */
export function conforms(checker, value, type) {
  return membersOf(checker, type).some((member) => {
    if (member.flags & ts.TypeFlags.Unknown) return true
    if (value === null) return !!(member.flags & ts.TypeFlags.Null)
    if (Array.isArray(value)) {
      if (!checker.isArrayType(member)) return false
      return value.every(item => conforms(checker, item, checker.getTypeArguments(member)[0]))
    }
    if (typeof value !== 'object') return checker.isTypeAssignableTo(literalType(checker, value), member)
    if (!isObject(member) || checker.isArrayLikeType(member)) return false

    const properties = checker.getPropertiesOfType(member)
    const fits = property => property.name in value
      ? conforms(checker, value[property.name], checker.getTypeOfSymbol(property))
      : isOptional(property)
    return Object.keys(value).every(key => properties.some(({ name }) => name === key)) && properties.every(fits)
  })
}

function literalType(checker, value) {
  if (typeof value === 'string') return checker.getStringLiteralType(value)
  if (typeof value === 'number') return checker.getNumberLiteralType(value)
  return value ? checker.getTrueType() : checker.getFalseType()
}

/** Expects each type of the plugin's among ours, and besides only their aliases. `cases` is `{ label: documents }`. */
export async function expectTypesOfPlugin(schema, cases) {
  const files = {}
  const texts = Object.values(cases)
  for (const [index, text] of texts.entries()) {
    files[`theirs${index}.d.ts`] = await pluginTypes(schema, text)
    files[`ours${index}.d.ts`] = await ourTypes(schema, text)
  }
  const { checker, exportsOf, errors } = createProgram(files)
  expect(errors()).toEqual([])

  const spell = createSpeller(checker)
  for (const [index, label] of Object.keys(cases).entries()) {
    const [theirs, ours] = [exportsOf(`theirs${index}.d.ts`), exportsOf(`ours${index}.d.ts`)]
    const isAlias = name => [...theirs.keys()].some(other => other.toLowerCase() === name.toLowerCase())
    const common = [...ours.keys()].filter(name => theirs.has(name) || !isAlias(name))
    expect(common.sort(), label).toEqual([...theirs.keys()].sort())
    // The one generic type, which the plugin still writes.
    theirs.delete('Incremental')
    for (const [name, expected] of theirs) {
      const [actual, where] = [ours.get(name), `${label}: ${name}`]
      expect(spell(actual), where).toBe(spell(expected))
      expect(checker.isTypeAssignableTo(actual, expected), where).toBe(true)
      expect(checker.isTypeAssignableTo(expected, actual), where).toBe(true)
    }
  }
  return texts.map((_, index) => files[`ours${index}.d.ts`])
}
